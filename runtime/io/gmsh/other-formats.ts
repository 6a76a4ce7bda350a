import { WeakformError } from "../../errors.js";

interface Format {
  /** With its article. */
  readonly name: string;
  /** Matches the start of the file, read as Latin-1. */
  readonly start?: RegExp;
  /** Tells apart formats that have no mark of their own. */
  readonly extension?: RegExp;
  /** meshio's name for the format, if it reads it. */
  readonly meshio?: string;
  /** What to do otherwise, or besides. */
  readonly advice?: string;
}

const hdf5 = /^.HDF\r\n/;
const exportAgain = "export the mesh in Gmsh's format, or in one that meshio converts, such as Nastran or Abaqus";
const openInGmsh = "open it in Gmsh, mesh it if it is not meshed, and save it as a .msh file";

/** The first that matches is taken. */
const formats: readonly Format[] = [
  {
    name: "an ANSYS Fluent mesh",
    start: /^\s*\(1 "meshio/,
    meshio: "ansys",
    advice: 'meshio writes that for the extension .msh unless it is given file_format="gmsh22"',
  },
  {
    name: "an ANSYS Fluent mesh",
    start: /^\s*\(\d+\s+["(\d]/,
    meshio: "ansys",
    advice: `if it lists faces only, from which meshio builds no cells, ${exportAgain}`,
  },
  { name: "an ANSYS Mechanical archive", start: /^(\/COM,\s*ANSYS|NBLOCK,)/im, advice: exportAgain },
  { name: "a legacy VTK file", start: /^\s*# vtk DataFile/i, meshio: "vtk" },
  { name: "a VTU file", start: /<VTKFile[^>]*["']UnstructuredGrid/, meshio: "vtu" },
  {
    name: "a VTK XML file",
    start: /<VTKFile/,
    advice: "save it from ParaView as one .vtu file, which meshio converts",
  },
  { name: "an XDMF file", start: /<Xdmf/, meshio: "xdmf" },
  { name: "a DOLFIN XML mesh", start: /<dolfin/, meshio: "dolfin-xml" },
  { name: "an Abaqus input file", start: /^\*(heading|node|part)\b/im, meshio: "abaqus" },
  { name: "a Nastran file", start: /^(BEGIN BULK|CEND\b)/m, meshio: "nastran" },
  { name: "a file of Nastran bulk data", start: /^GRID\*?[ ,]+\d/m, advice: openInGmsh },
  { name: "a Medit mesh", start: /^\s*MeshVersionFormatted/m, meshio: "medit" },
  { name: "a Medit mesh", extension: /\.meshb$/i, meshio: "medit" },
  { name: "a Netgen mesh", start: /^mesh3d\s/m, meshio: "netgen" },
  { name: "an SU2 mesh", start: /^NDIME\s*=/m, meshio: "su2" },
  { name: "a Tecplot file", start: /^\s*VARIABLES\s*=/m, meshio: "tecplot" },
  { name: "a MED file", start: hdf5, extension: /\.r?med$/i, meshio: "med" },
  { name: "a CGNS file", extension: /\.cgns$/i, advice: openInGmsh },
  { name: "an Exodus file", extension: /\.(e|exo|ex2)$/i, meshio: "exodus" },
  { name: "an HDF5 file", start: hdf5, advice: "if an .xdmf file goes with it, convert that with meshio" },
  { name: "an OFF surface", start: /^OFF\s/, meshio: "off" },
  { name: "a PLY surface", start: /^ply\s+format/, meshio: "ply" },
  { name: "an OBJ surface", start: /^v\s+[-\d.]/m, meshio: "obj" },
  { name: "an STL surface", start: /^\s*solid.*\s+facet/, meshio: "stl" },
  { name: "an STL surface", extension: /\.stl$/i, meshio: "stl" },
  { name: "an I-DEAS universal file", start: /^ +-1\s+\d+\s/, advice: openInGmsh },
  { name: "a STEP model", start: /^ISO-10303-21/, advice: openInGmsh },
  { name: "a COMSOL mesh", start: /^# Created by COMSOL/, advice: exportAgain },
  { name: "a Gambit neutral file", start: /\*\* GAMBIT NEUTRAL FILE/, advice: exportAgain },
  {
    name: "a FreeFEM mesh",
    start: /^\s*\d+ +\d+ +\d+ *\r?\n/,
    extension: /\.msh$/i,
    advice: "save it from FreeFEM as a .mesh file, which meshio converts",
  },
  // eslint-disable-next-line no-control-regex
  { name: "a compressed file", start: /^(\x1f\x8b|PK\x03\x04)/, advice: "unpack it first" },
];

/** Refuses a file that is recognisably in another format, and says how to convert it. */
export function refuseOtherFormats(bytes: Uint8Array, file: string | undefined): void {
  const head = String.fromCharCode(...bytes.subarray(0, 8192));
  if (head === "" || /^\s*\$(MeshFormat|NOD|NOE)\s/m.test(head.replace(/\s+/g, "\n"))) return;
  const format = formats.find(
    ({ start, extension }) => (start?.test(head) ?? true) && (extension?.test(file ?? "") ?? true),
  );
  if (!format) return;
  const quoted = (path: string): string => (/^[\w./:-]+$/.test(path) ? path : `"${path}"`);
  const [from, to] = file ? [file, `${file.replace(/\.\w+$/, "")}-gmsh.msh`] : ["OLD", "new.msh"];
  const conversion =
    format.meshio && `convert it with \`meshio convert -i ${format.meshio} -o gmsh22 ${quoted(from)} ${quoted(to)}\``;
  const remedies = [conversion, format.advice].filter((remedy) => remedy !== undefined);
  throw new WeakformError(`${file ?? "the file"} is ${format.name}, not a Gmsh mesh; ${remedies.join("; ")}`);
}
