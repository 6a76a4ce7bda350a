import { join } from "node:path";
import { build, createServer } from "vite";
import { expect, onTestFinished, test, vi } from "vitest";
import weakform from "../../dist/cli/vite.js";
import { workspace } from "../support/command.js";

const { folder } = workspace();
const formWith = (include) =>
  `cell triangle\nunknown u in P(1) test v\nequation u*v*dx == f*v*dx\ninclude "${include}"`;

test.each([
  ["broken", "data.form", "param f = ("],
  ["missing", "data.form", undefined],
  ["broken and outside the root", "../data.form", "param f = ("],
  ["missing and outside the root", "../data.form", undefined],
])("the page reloads when an include that was %s at the start is mended", async (_, include, text) => {
  const root = join(folder({ "app/a.form": formWith(include) }), "app");
  if (text) folder({ [include]: text }, root);
  const server = await createServer({
    root,
    configFile: false,
    logLevel: "silent",
    plugins: [weakform({ declarations: false })],
    server: { middlewareMode: true, ws: false },
  });
  onTestFinished(() => server.close());
  const send = vi.spyOn(server.ws, "send");
  await expect(server.transformRequest("/a.form")).rejects.toThrow("data.form");
  // The watcher starts in its own time, so the file is written until it is seen.
  const mend = () => (folder({ [include]: "param f = 0.8125" }, root), send.mock.calls.flat());
  send.mockClear();
  await expect.poll(mend, { interval: 200, timeout: 20_000 }).toContainEqual({ type: "full-reload" });
  expect((await server.transformRequest("/a.form")).code).toContain("0.8125");
});

test("a Worker imports a form through worker.plugins", async () => {
  const root = folder({
    "index.html":
      '<script type="module">new Worker(new URL("./worker.js", import.meta.url), { type: "module" })</script>',
    "worker.js": 'import form from "./a.form"; postMessage(form.numbers.map(String), form);',
    "a.form": formWith("data.form"),
    "data.form": "param f = 0.8125",
  });
  const config = { root, configFile: false as const, logLevel: "silent" as const, build: { write: false } };
  const built = await build({ ...config, plugins: [weakform()], worker: { plugins: () => [weakform()] } });
  expect(built.output.find(({ fileName }) => fileName.includes("worker")).source).toContain(".8125");
});
