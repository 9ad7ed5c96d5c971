// The Streamlit entry point for a piece of a lesson. Python built its HTML from escaped text.

export default function mount({ data, parentElement }) {
  const address = (path) => new URL(path, window.location.href).href;
  if (parentElement.relscale?.signature !== data.html + data.figure) {
    parentElement.relscale?.remove();
    const node = Object.assign(document.createElement("div"), {
      className: "rs-article",
      innerHTML: data.html,
    });
    parentElement.append(node);
    if (node.querySelector("h1")) node.closest("[data-testid=stMain]")?.scrollTo(0, 0);
    node.querySelector(".rs-verdict")?.scrollIntoView({ block: "nearest" });
    const ready = import(address(`${data.scripts}article.js`)).then(({ awaken }) =>
      awaken(node, { figure: JSON.parse(data.figure), plotly: address(data.plotly) }),
    );
    const remove = () => {
      delete parentElement.relscale;
      node.remove();
      ready.then((stop) => stop());
    };
    parentElement.relscale = { signature: data.html + data.figure, remove };
  }
  return () => parentElement.relscale?.remove();
}
