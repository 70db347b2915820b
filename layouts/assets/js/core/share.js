// The Share dialog: the link, copied, with its QR code.
import { linkCautions } from "../chain/travel.js";
import { copy, isLoopback } from "../sharing/copying.js";
import { byId, el, fill } from "./dom.js";
import { currentLink } from "./link.js";
import { settings } from "./settings.js";

// The most that a QR code holds.
const LONGEST_IN_A_CODE = 2953;
const WITHOUT_MEMORY = "The QR code has no room for the model's memory, so its figures will differ. The link has it.";

// Those who scan the code from a projector do so with their phones.
export async function share(channel, projector = false) {
  const link = currentLink({ projector });
  const { elsewhere } = await import("../sharing/elsewhere.js");
  const toggle = el("input", {
    type: "checkbox",
    checked: projector,
    onchange: () => share(channel, !projector),
  });
  const field = el("input", { class: "field", readonly: "", value: link, "aria-label": "Link" });
  const [status, code] = [el("p", { role: "status" }), el("div", { class: "stack" })];
  const caution = (...words) => el("p", { class: "notice" }, words);
  fill(
    "share-body",
    field,
    status,
    settings.projector &&
      el("label", { class: "row" }, toggle, "Open in projector mode (for another large screen)"),
    isLoopback() &&
      caution(
        "This address works only on this computer. To let a class in, restart with ",
        el("code", {}, 'make run ARGS="--host 0.0.0.0"'),
        " or ",
        el("code", {}, "inferability --host 0.0.0.0"),
        ", open the network address that it prints, and share from there.",
      ),
    linkCautions().map((words) => caution(...words)),
    elsewhere(),
    code,
  );
  byId("share").showModal();
  const coded = settings.substates && link.length > LONGEST_IN_A_CODE ? currentLink({ projector, substates: "" }) : link;
  channel.want("qr_code", { link: coded }, "Making the QR code", {
    afresh: true,
    use: ({ image }) => {
      code.replaceChildren(el("img", { src: image, alt: "QR code of the link" }));
      if (coded !== link && settings.memory) code.prepend(caution(WITHOUT_MEMORY));
    },
    refuse: (message) => code.replaceChildren(caution(message)),
  });
  status.textContent = (await copy(field)) ? "The link is copied." : "Copy the link above.";
}
