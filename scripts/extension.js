// `npm run extension [FOLDER]`: packs the VS Code extension, with the server in it, as weakform-VERSION.vsix.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { zipSync } from "fflate";
import { licencesOf } from "./javascript.js";

const common = { bundle: true, write: false, platform: "node", target: "node20" };
const { version } = JSON.parse(readFileSync("package.json", "utf8"));

const tables = await build({ ...common, format: "esm", entryPoints: ["editor/extension/contributions.ts"] });
const { contributions } = await import(`data:text/javascript,${encodeURIComponent(tables.outputFiles[0].text)}`);
const described = contributions(version);
const { name, publisher, description, engines } = described["package.json"];

const { outputFiles, metafile } = await build({
  ...common,
  format: "cjs",
  entryPoints: ["editor/extension/client.ts", "editor/extension/server.ts"],
  outdir: "extension",
  external: ["vscode"],
  minify: true,
  metafile: true,
});

// A .vsix is a zip file with these two lists at its top.
const manifest = `<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${name}" Version="${version}" Publisher="${publisher}"/>
    <DisplayName>${name}</DisplayName>
    <Description xml:space="preserve">${description}</Description>
    <Categories>Programming Languages</Categories>
    <Properties>
      <Property Id="Microsoft.VisualStudio.Code.Engine" Value="${engines.vscode}"/>
      <Property Id="Microsoft.VisualStudio.Code.ExtensionKind" Value="workspace"/>
    </Properties>
    <License>extension/LICENSE.txt</License>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/>
    <Asset Type="Microsoft.VisualStudio.Services.Content.License" Path="extension/LICENSE.txt" Addressable="true"/>
  </Assets>
</PackageManifest>
`;
const types = { json: "application/json", js: "application/javascript", txt: "text/plain", vsixmanifest: "text/xml" };
const contentTypes = `<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
${Object.entries(types)
  .map(([ending, type]) => `  <Default Extension=".${ending}" ContentType="${type}"/>\n`)
  .join("")}</Types>
`;

const files = [
  ["extension.vsixmanifest", manifest],
  ["[Content_Types].xml", contentTypes],
  ["extension/LICENSE.txt", readFileSync("LICENSE")],
  ["extension/licences.txt", licencesOf(Object.keys(metafile.inputs)).join("\n")],
  ...Object.entries(described).map(([file, content]) => [`extension/${file}`, JSON.stringify(content, null, 2)]),
  ...outputFiles.map(({ path, contents }) => [`extension/${path.split(/[\\/]/).at(-1)}`, contents]),
];
const folder = process.argv[2] ?? ".";
const target = join(folder, `${name}-${version}.vsix`);
mkdirSync(folder, { recursive: true });
writeFileSync(target, zipSync(Object.fromEntries(files.map(([file, content]) => [file, Buffer.from(content)]))));
console.log(target);
