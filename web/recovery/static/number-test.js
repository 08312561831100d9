// Shows seven digits, takes them typed backwards, and goes on until the time is up.
const DIGITS = 7;
const SHOW_S = 5;
const TYPE_S = 15;
const byId = (id) => document.getElementById(id);
const [digits, typed, progress] = ["digits", "typed", "progress"].map(byId);
const nowS = () => Date.now() / 1000;

let startS, roundStartS, number;
let rounds = 0;
let correct = 0;

const showing = () => nowS() - roundStartS < SHOW_S;

function nextRound() {
  number = Array.from({ length: DIGITS }, () => Math.floor(Math.random() * 10));
  roundStartS = nowS();
  typed.value = "";
  draw();
}

function endRound() {
  rounds += 1;
  if (typed.value === [...number].reverse().join("")) correct += 1;
  byId("tally").textContent = `${correct} of ${rounds} right so far`;
  nextRound();
}

function draw() {
  const leftS = Math.ceil(roundStartS + SHOW_S + TYPE_S - nowS());
  const shown = showing() ? number.join(" ") : "";
  if (digits.textContent !== shown) digits.textContent = shown;
  byId("prompt").textContent = showing() ? "Remember these digits" : `Type them backwards: ${leftS} s`;
  progress.value = nowS() - startS;
}

function finish() {
  const result = byId("result");
  result.elements.elapsed_s.value = Math.round(nowS() - startS);
  result.elements.rounds.value = rounds;
  result.elements.correct.value = correct;
  result.submit();
}

function tick() {
  if (nowS() - startS >= progress.max) return finish();
  if (nowS() - roundStartS >= SHOW_S + TYPE_S) endRound();
  draw();
  setTimeout(tick, 100);
}

byId("start").addEventListener("click", () => {
  byId("introduction").hidden = true;
  byId("round").hidden = false;
  startS = nowS();
  nextRound();
  // The field keeps the focus throughout, because a phone opens its keyboard only on a touch.
  typed.focus();
  tick();
});
typed.addEventListener("input", () => {
  typed.value = showing() ? "" : typed.value.replace(/\D/g, "");
  if (typed.value.length === DIGITS) endRound();
});
byId("round").addEventListener("submit", (event) => {
  event.preventDefault();
  if (!showing()) endRound();
});
