// The frames of a run in time, one in view at a time. Without its script the page shows the last.
import { Markup, markup, symbol } from "../markup.js";
import { rounded } from "../scales.js";

export const sliderScript = new Markup(`<script>
for (const film of document.querySelectorAll(".film")) {
  const [button, slider] = film.querySelectorAll("button, input");
  const frames = film.querySelectorAll(".frame");
  const show = () => frames.forEach((frame, index) => (frame.hidden = index !== slider.valueAsNumber));
  let timer;
  const stop = () => ([timer, button.textContent] = [clearInterval(timer), "play"]);
  const advance = () => {
    slider.value = (slider.valueAsNumber + 1) % frames.length;
    show();
    if (slider.value === slider.max) stop();
  };
  slider.oninput = () => (stop(), show());
  button.onclick = () => (timer ? stop() : ([timer, button.textContent] = [setInterval(advance, 120), "pause"]));
  button.disabled = slider.disabled = false;
  show();
}
</script>`);

/** Of the text between the script's tags. A page's policy lets nothing else run. */
export const sliderDigest = "sha256-vkhHF1dhtlJPDtn5dq4QG3K67KA6pr+IkyPnBkSp0g0=";

export function slider(timeName: string, frames: readonly { time: number; figures: readonly Markup[] }[]): Markup {
  const last = frames.length - 1;
  const range = markup`<input type="range" min="0" max="${last}" value="${last}" aria-label="frame" disabled>`;
  const shown = frames.map(({ time, figures }, index) => {
    const label = markup`<p class="time">${symbol(timeName, "html")} = ${rounded(time)}</p>`;
    return markup`<div class="frame"${index < last && " hidden"}>${label}<div class="figures">${figures}</div></div>\n`;
  });
  return markup`<div class="film"><p class="controls"><button type="button" disabled>play</button>${range}</p>${shown}</div>`;
}
