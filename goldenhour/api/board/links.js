"use strict";
// Makes and revokes the links by which crews, hospitals and colleagues join.

function linksSection(idOf) {
  const [made, list] = [h("div"), h("div")];
  const refresh = async () => fill(list, table("Links", ["Role", "For", ""], await request("GET", jobPath("/tokens")), (grant) => [
    grant.role, grant.subject ?? "–",
    button("Revoke", () => request("DELETE", jobPath(`/tokens/${grant.id}`)).then(refresh), { "data-key": grant.id })], "No links have been made."));
  const fields = [choice("Role", "role", ["crew", "hospital", "dispatcher", "viewer"]), field("Ambulance or hospital", "subject")];
  const make = form("New link", fields, "Make link", async ({ role, subject }) => {
    const link = await request("POST", jobPath("/tokens"), { role, subject: idOf(role === "crew" ? "ambulance" : "hospital", subject) });
    const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
    fill(made, h("img", { src: link.qr, alt: `QR code of the link for ${link.subject ?? link.role}` }),
      h("p", {}, h("a", { href: link.url, target: "_blank" }, link.url)),
      local && warning("This address works only on this machine. For phones, start the service with --host 0.0.0.0 and open the board by the machine's own address."));
    await refresh();
  });
  return h("details.screen", { ontoggle: refresh }, h("summary", {}, "Links for crews and hospitals"), make, made, list);
}
