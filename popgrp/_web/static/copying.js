// Lets each chart and map be saved as a picture, and each table be copied into Excel or Word.
const PICTURE_SCALE = 3;

function offerCopies() {
  for (const section of every(".sections section:not(:has(.copy))")) {
    const title = $("h2", section).textContent;
    const button = (textContent, className) =>
      element("button", { type: "button", textContent, className: `link ${className}`, ariaLabel: `${textContent}: ${title}` });
    for (const chart of every("svg", section)) {
      const holder = element("div");
      chart.replaceWith(holder);
      holder.append(chart, button("Save as a picture", "picture"));
    }
    ($("details", section) ?? $(".table", section)).after(button("Copy the table", "copy"));
  }
}

addEventListener("page", offerCopies);
addEventListener("figures", offerCopies);

on("click", ".picture", async (button) => {
  const chart = button.previousElementSibling.cloneNode(true);
  const [width, height] = ["width", "height"].map((side) => Math.round(chart.viewBox.baseVal[side] * PICTURE_SCALE));
  chart.setAttribute("width", width);
  chart.setAttribute("height", height);
  const image = element("img", { src: `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(chart))}` });
  await image.decode();
  const canvas = element("canvas", { width, height });
  const paper = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff" });
  paper.fillRect(0, 0, width, height);
  paper.drawImage(image, 0, 0);
  const name = $("text", chart).textContent.replace(/[<>:"/\\|?*]/g, "-");
  canvas.toBlob((picture) => download(picture, `${name}.png`));
});

on("click", ".copy", (button) => {
  // A name that starts like a formula must stay text when it is pasted.
  const text = (cell) => cell.textContent.replace(/\s+/g, " ").replace(/^(?=[=+@]|-[^\d])/, "'");
  const table = $("table", button.previousElementSibling).cloneNode(true);
  for (const cell of every("th, td", table)) cell.textContent = text(cell);
  const lines = every("tr", table).map((line) => [...line.cells].map((cell) => cell.textContent).join("\t"));
  const fill = (event) => {
    event.preventDefault();
    event.clipboardData.setData("text/plain", lines.join("\n"));
    event.clipboardData.setData("text/html", table.outerHTML);
  };
  document.addEventListener("copy", fill);
  const done = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  announce((button.textContent = done ? "Copied" : "This browser would not copy it"));
  setTimeout(() => (button.textContent = "Copy the table"), 3000);
});
