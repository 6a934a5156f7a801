// Building pages. Text is only ever set as text, so nothing that users type can become markup.

const SVG_TAGS = new Set(["svg", "g", "circle", "text", "polyline", "line"]);
const isShown = (child) => child !== null && child !== undefined && child !== false && child !== "";
const nodesOf = (children) => children.flat(Infinity).filter(isShown);

// h("a.button", {href, onclick}, ...children). The attributes may be left out.
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const node = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  if (classes.length) node.setAttribute("class", classes.join(" "));
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name.startsWith("aria-") && typeof value === "boolean") node.setAttribute(name, value);
    else if (value !== false && value !== null && value !== undefined)
      node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...nodesOf(rest));
  return node;
}

// Leaves alone what has not changed, so that a tap is not lost to a redraw in the background.
// A kept node keeps its old handlers: they must look records up by id when they run.
export function fill(parent, ...children) {
  const wanted = nodesOf(children).map((child) => (child instanceof Node ? child : new Text(child)));
  wanted.forEach((node, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(node);
    else if (old.isEqualNode(node)) return;
    else if (old.matches?.(CONTAINERS) && old.cloneNode().isEqualNode(node.cloneNode()))
      fill(old, [...node.childNodes]);
    else old.replaceWith(node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

const CONTAINERS = "div, section, ul, li";

export const button = (label, onclick, kind = "", attributes = {}) =>
  h(`button${kind && `.${kind}`}`, { type: "button", onclick, ...attributes }, label);

export const linkButton = (label, href, kind = "") => h(`a.button${kind && `.${kind}`}`, { href }, label);

export const notice = (kind, ...children) => h(`div.notice.${kind}`, ...children);

export const card = (title, ...children) => h("section.card", title && h("h2", title), children);

export const actions = (...children) => h("div.actions", children);

export const badge = (text, kind = "plain") => h(`span.badge.${kind}`, text);

// A line of a list that opens something.
export function item(href, text, detail, ...badges) {
  return h("li", h("a.item", { href }, h("span", text, detail && h("small", detail)), badges));
}

export const list = (items) => items.length > 0 && h("ul.items", items);

// A sheet over the screen. `content(close)` gives what is in it.
export function sheet(title, content) {
  const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() });
  const close = () => {
    dialog.close();
    dialog.remove();
  };
  const heading = h("div.heading", h("h2", title), button("Close", close));
  dialog.append(heading, ...nodesOf([content(close)]));
  document.body.append(dialog);
  dialog.showModal();
}

export function confirmed(question, yes, then) {
  sheet(question, (close) => {
    const agree = () => {
      close();
      then();
    };
    return actions(button(yes, agree, "danger"));
  });
}
