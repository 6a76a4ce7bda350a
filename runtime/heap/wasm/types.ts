// What ../types.ts declares, for AssemblyScript. Bytes are read with a sign, so they must stay below 128.

@unmanaged
class Numbers<Stored, Value> {
  @inline @operator("[]") get(index: i32): Value {
    return <Value>load<Stored>(changetype<usize>(this) + (index << alignof<Stored>()));
  }
  @inline @operator("[]=") set(index: i32, value: Value): void {
    store<Stored>(changetype<usize>(this) + (index << alignof<Stored>()), <Stored>value);
  }
}

export type int = i32;
export type Bytes = Numbers<i8, i32>;
export type Ints = Numbers<i32, i32>;
export type Doubles = Numbers<f64, f64>;
export type BytesOut = Bytes;
export type IntsOut = Ints;
export type DoublesOut = Doubles;

export type Steps1 = Numbers<u8, i32>;
export type Steps2 = Numbers<u16, i32>;
export type Steps4 = Ints;
