const slider = document.querySelector(".slider");
const handle = slider.querySelector("input");
const follow = () => slider.style.setProperty("--split", `${handle.value}%`);
handle.addEventListener("input", follow);
follow();
