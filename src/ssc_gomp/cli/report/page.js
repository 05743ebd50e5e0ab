// The page reads without this script, which adds highlighting and the search.
const map = document.querySelector("svg");
const cards = [...document.querySelectorAll("article")];

function light(id) {
  map.querySelector(".lit")?.classList.remove("lit");
  const dots = map.querySelector(`a[href="#${id}"]`);
  map.classList.toggle("focused", Boolean(dots));
  dots?.classList.add("lit");
}

for (const card of cards) {
  card.addEventListener("pointerenter", () => light(card.id));
  card.addEventListener("pointerleave", () => light(""));
}

const search = document.querySelector("input");
function filter() {
  const wanted = search.value.toLowerCase();
  for (const card of cards) {
    const names = [...card.querySelectorAll("img")].map((image) => image.alt);
    card.hidden = ![card.textContent, ...names].join(" ").toLowerCase().includes(wanted);
  }
}
search?.addEventListener("input", filter);
// A link must not lead to a card that the search hides.
document.addEventListener("click", (event) => {
  if (search?.value && event.target.closest("a")) {
    search.value = "";
    filter();
  }
});
