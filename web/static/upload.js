// Refuses a file that is too large before it is sent, and says that the analysis takes a while.
const file = document.querySelector("input[type=file]");
const showBusy = (busy) => {
  document.getElementById("send").disabled = busy;
  document.getElementById("sending").textContent = busy ? "Analysing. This can take a minute." : "";
};

file.addEventListener("change", () => {
  const tooLarge = file.files[0]?.size > Number(file.dataset.largestBytes);
  file.setCustomValidity(tooLarge ? "This file is too large. Use sleepmat import on the device." : "");
});
file.form.addEventListener("submit", () => showBusy(true));
window.addEventListener("pageshow", () => showBusy(false));
