// Opens the screen that belongs to the link's role.

import { address, go } from "./common/address.js";
import { fill, h, the } from "./common/dom.js";
import { textField } from "./common/fields.js";
import { form } from "./common/form.js";
import { notice } from "./common/notices.js";
import { keepForOffline } from "./common/offline.js";
import { pause, Refusal, request, RETRY_MS } from "./common/service.js";
import { hasStorage, recall, remember } from "./common/storage.js";
import { card, warning } from "./common/widgets.js";
import { languageChoice, loadWords, t } from "./common/words.js";
import { openFieldScreen } from "./field/session.js";

/** @param {Grant | null} grant */
const isInTheField = (grant) => grant?.role === "crew" || grant?.role === "hospital";

/** A phone opens from what it remembers, so that it need not wait for a connection. */
async function grantOf(/** @type {string} */ token) {
  const kept = recall("field link", null);
  if (kept?.token === token) return /** @type {Grant} */ (kept.grant);
  for (;;) {
    try {
      const grant = await request("GET", "v1/me");
      if (isInTheField(grant)) remember("field link", { token, grant });
      notice("line", null);
      return /** @type {Grant} */ (grant);
    } catch (error) {
      if (error instanceof Refusal) return null;
      notice("line", t("line.none"));
      await pause(RETRY_MS);
    }
  }
}

function signIn() {
  const kept = recall("field link", null);
  const fields = [textField("token", { type: "password", required: true })];
  const enter = (/** @type {Values} */ { token }) => go({ token });
  fill(
    the("main"),
    h(
      "div.narrow",
      card(
        t("sign_in.title"),
        address.has("token") && warning(t("line.link_ended")),
        form({ title: t("sign_in.title"), fields, action: t("sign_in.title"), submit: enter }),
        kept
        && !address.has("token")
        && h(
          "p",
          h(
            "a",
            { href: `#token=${encodeURIComponent(kept.token)}` },
            t("sign_in.last", { name: kept.grant.name ?? kept.grant.subject }),
          ),
        ),
      ),
    ),
  );
}

/** Only a desk needs a map, so a phone is spared its download. */
async function openDesk(/** @type {Grant} */ grant) {
  const file = (/** @type {string} */ name) => new URL(`map/${name}`, import.meta.url).href;
  await Promise.all(
    [
      h("link", { rel: "stylesheet", href: file("leaflet.css") }),
      h("link", { rel: "stylesheet", href: file("map.css") }),
      h("script", { src: file("leaflet.js") }),
    ].map(
      (part) =>
        new Promise((loaded) => {
          part.onload = part.onerror = loaded;
          document.head.append(part);
        }),
    ),
  );
  const job = grant.job ?? address.get("job");
  if (job) (await import("./room/room.js")).openRoom(grant, job);
  else await (await import("./setup/home.js")).openHome(grant);
}

async function start() {
  await loadWords();
  the("nav").append(languageChoice());
  if (!hasStorage) notice("storage", t("browser.no_storage"), "warning");
  const token = address.get("token");
  const grant = token ? await grantOf(token) : null;
  if (!grant) signIn();
  else if (isInTheField(grant)) openFieldScreen(grant);
  else await openDesk(grant);
  await keepForOffline();
}

addEventListener("hashchange", () => location.reload());
if ("structuredClone" in window) start();
