for (const button of document.querySelectorAll("figure button")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    const chart = button.closest("figure").querySelector("svg");
    const link = document.createElement("a");
    link.download = chart.getAttribute("aria-label").toLowerCase().match(/[\p{L}\p{N}]+/gu).join("-").slice(0, 80) + ".svg";
    link.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(chart)], { type: "image/svg+xml" }));
    link.click();
  });
}
