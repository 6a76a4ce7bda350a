// The reference simplex has its vertex 0 at the origin and its vertex i at the i-th unit vector.

// prettier-ignore
const entities: readonly (readonly (readonly (readonly number[])[])[])[] = [
  [[[0]]],
  [[[0], [1]], [[0, 1]]],
  [[[0], [1], [2]], [[1, 2], [0, 2], [0, 1]], [[0, 1, 2]]],
  [
    [[0], [1], [2], [3]],
    [[2, 3], [1, 3], [1, 2], [0, 3], [0, 2], [0, 1]],
    [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]],
    [[0, 1, 2, 3]],
  ],
];

/** The increasing local vertices of each entity of one dimension. In 2D and 3D, facet i is opposite vertex i. */
export function subEntities(dimension: number, entityDimension: number): readonly (readonly number[])[] {
  return entities[dimension][entityDimension];
}

/** Maps points of the reference simplex with `vertices.length` vertices onto that entity of the reference cell. */
export function embedPoints(dimension: number, vertices: readonly number[], points: Float64Array): Float64Array {
  const entityDimension = vertices.length - 1;
  const count = entityDimension === 0 ? 1 : points.length / entityDimension;
  const embedded = new Float64Array(count * dimension);
  for (let point = 0; point < count; point++) {
    let remainder = 1;
    for (let axis = 0; axis < entityDimension; axis++) {
      const weight = points[point * entityDimension + axis];
      embedded[point * dimension + vertices[axis + 1] - 1] = weight;
      remainder -= weight;
    }
    if (vertices[0] > 0) embedded[point * dimension + vertices[0] - 1] = remainder;
  }
  return embedded;
}
