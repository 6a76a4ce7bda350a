// Small helpers for the page. Users' text enters it only as text nodes, or within the report's escaped markup.

export const byId = <Kind extends HTMLElement = HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** What the build or the command has put into the page as JSON. */
export const embedded = <Value>(id: string): Value => JSON.parse(byId(id).textContent) as Value;

/** Shows a message under the header, until it is dismissed or the next one comes. */
export function notify(...content: (Node | string)[]): void {
  byId("notice-text").replaceChildren(...content);
  byId("notice").hidden = content.length === 0;
}

export const complain = (error: unknown): void => notify((error as Error).message);

export function download(name: string, content: Blob): void {
  // With no type of its own, a browser would add .txt to the name, or might show the file.
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
