// A ParaView series: the VTU files of some times.

export interface Frame {
  readonly time: number;
  /** Its name has no character that XML would have to escape. */
  readonly file: string;
}

export function pvd(frames: readonly Frame[]): string {
  const entries = frames.map(({ time, file }) => `    <DataSet timestep="${time}" part="0" file="${file}"/>\n`);
  const head = `<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="Collection" version="0.1">\n`;
  return `${head}  <Collection>\n${entries.join("")}  </Collection>\n</VTKFile>\n`;
}
