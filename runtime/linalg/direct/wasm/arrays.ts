// Addresses that can be indexed like arrays. They carry no length and nothing checks their bounds.

@unmanaged
export class Ints {
  @inline @operator("[]") get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + (index << 2));
  }
  @inline @operator("[]=") set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (index << 2), value);
  }
  @inline at(index: i32): usize {
    return changetype<usize>(this) + (index << 2);
  }
  @inline add(index: i32, amount: i32): i32 {
    const sum = this[index] + amount;
    this[index] = sum;
    return sum;
  }
  @inline swap(first: i32, second: i32): void {
    const kept = this[first];
    this[first] = this[second];
    this[second] = kept;
  }
}

@unmanaged
export class Floats {
  @inline @operator("[]") get(index: i32): f32 {
    return load<f32>(changetype<usize>(this) + (index << 2));
  }
  @inline @operator("[]=") set(index: i32, value: f32): void {
    store<f32>(changetype<usize>(this) + (index << 2), value);
  }
  @inline at(index: i32): usize {
    return changetype<usize>(this) + (index << 2);
  }
}

@unmanaged
export class Doubles {
  @inline @operator("[]") get(index: i32): f64 {
    return load<f64>(changetype<usize>(this) + (index << 3));
  }
  @inline @operator("[]=") set(index: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + (index << 3), value);
  }
  @inline at(index: i32): usize {
    return changetype<usize>(this) + (index << 3);
  }
  @inline add(index: i32, amount: f64): void {
    const address = this.at(index);
    store<f64>(address, load<f64>(address) + amount);
  }
  @inline from(index: i32): Doubles {
    return changetype<Doubles>(this.at(index));
  }
  @inline swap(first: i32, second: i32): void {
    const kept = this[first];
    this[first] = this[second];
    this[second] = kept;
  }
}
