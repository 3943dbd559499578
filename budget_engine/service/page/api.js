// Requests to the service. The token comes in the link's fragment, which no server or log sees.
import { byId, show } from "./dom.js";

let asking = null;

function takeToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  sessionStorage.setItem("token", token);
  history.replaceState(null, "", location.pathname);
  byId("token-dialog").close();
}

takeToken();
addEventListener("hashchange", takeToken);

function askForToken() {
  const dialog = byId("token-dialog");
  asking ??= new Promise((resolve) => {
    dialog.querySelector("form").onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem(
        "token",
        byId("token")
          .value.replace(/^.*#token=/, "")
          .replace(/[^ -~]/g, "")
          .trim(),
      );
      byId("token").value = "";
      dialog.close();
    };
    dialog.onclose = () => {
      asking = null;
      resolve();
    };
    show(dialog);
  });
  return asking;
}

export async function send(method, route, query = {}, body = undefined, signal = undefined) {
  const given = Object.entries(query).filter(([, value]) => value !== null && value !== undefined);
  const headers = { Authorization: `Bearer ${sessionStorage.getItem("token")}` };
  const isData = body?.constructor === Object;
  if (isData) headers["Content-Type"] = "application/json";
  const options = { method, headers, signal, body: isData ? JSON.stringify(body) : body };
  const response = await fetch(`api/${route}?${new URLSearchParams(given)}`, options).catch(
    (error) => {
      if (error.name === "AbortError") throw error;
      throw new Error("The service does not answer. Start it again; your text stays here.");
    },
  );
  if (response.ok) return response;
  if (response.status === 401) {
    await askForToken();
    return send(method, route, query, body, signal);
  }
  const { problems } = await response
    .json()
    .catch(() => ({ problems: [{ message: response.statusText }] }));
  const lines = problems.map(({ message, line }) => (line ? `Line ${line}: ${message}` : message));
  throw Object.assign(new Error(lines.join("\n")), { status: response.status });
}

export const ask = async (...request) => (await send(...request)).json();

/** Gives a function for requests of which only the latest counts. */
export function latestOnly() {
  let controller = null;
  return (method, route, query, body) => {
    controller?.abort();
    controller = new AbortController();
    return ask(method, route, query, body, controller.signal);
  };
}
