// How the pages reach the installed app. The one file has its own `home`, in shell/pages.js.
const home = {
  fetch: (address, options) => fetch(address, options),
  address: () => location.pathname + location.search,
  go: (address) => location.assign(address),
  replace: (address) => location.replace(address),
  rename: (address) => history.replaceState(null, "", address),
};

addEventListener("DOMContentLoaded", () => dispatchEvent(new Event("page")));
