"use strict";
// Shows the screen that belongs to the token's role.

async function screenFor() {
  const grant = await request("GET", "v1/me");
  if (grant.job) address.set("job", grant.job);
  grant.job = address.get("job");
  if (grant.role === "crew") return new CrewScreen(grant).element;
  if (grant.role === "hospital") return hospitalScreen(grant);
  if (!grant.job) return startScreen();
  if (grant.role === "administrator") {
    document.querySelector("nav").append(button("All incidents", () => (location.hash = new URLSearchParams({ token: address.get("token") }))));
  }
  return new RoomScreen(grant).element;
}

function signIn() {
  const enter = ({ token }) => {
    address.set("token", token.trim());
    location.hash = address;
  };
  return h("div.narrow", {}, section("Sign in", address.has("token") && warning("That token is not valid, or has been revoked."),
    form("Sign in", [field("Token", "token", { type: "password", required: true })], "Sign in", enter)));
}

async function startBoard() {
  const main = document.querySelector("main");
  try {
    main.append(address.has("token") ? await screenFor() : signIn());
    trouble("start", null);
  } catch (error) {
    if (error instanceof Refusal) return main.append(signIn());
    trouble("start", "No connection to the service. Trying again.");
    setTimeout(startBoard, RETRY_MS);
  }
}

addEventListener("hashchange", () => location.reload());
startBoard();
