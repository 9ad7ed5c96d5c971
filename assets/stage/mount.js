// The Streamlit entry point. It is called again, on the same element, whenever the data changes.

function loadPlotly(address) {
  window.relscalePlotly ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = address;
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => reject(new Error("plotly.js did not load"));
    document.head.append(script);
  });
  return window.relscalePlotly;
}

export default function mount({ data, parentElement, setStateValue }) {
  const address = (path) => new URL(path, window.location.href).href;
  parentElement.relscale ??= {};
  const link = parentElement.relscale;
  link.send = (message) => setStateValue("edit", message);
  link.ready ??= Promise.all([
    loadPlotly(address(data.plotly)),
    import(address(`${data.scripts}stage.js`)),
  ]).then(([Plotly, { Stage }]) => new Stage(parentElement, Plotly, (message) => link.send(message)));
  const { ready } = link;
  ready.then(
    (stage) => {
      stage.rows.onPick = (message) => setStateValue("pick", message);
      stage.player.follow(data.follow, (message) => setStateValue("step", message));
      stage.update(data.picture, data);
    },
    (error) => (parentElement.textContent = `The stage could not start: ${error.message}. Reload the page.`),
  );
  return () => {
    delete parentElement.relscale;
    ready.then((stage) => stage.destroy());
  };
}
