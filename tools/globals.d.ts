// What the page's other scripts put on `window`.
declare var Plotly: any;
declare var dash_clientside: any;
declare var plotlyLoaded: Promise<unknown>;
