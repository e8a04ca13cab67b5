// One race has a timer to end it. All the members of the other are garbage.
// modes: full
// expect: no finding never-settles alive
// expect: finding never-settles dead
async function stuck() {
  await new Promise(() => {}); // #stuck x3
}
async function alive() {
  await Promise.race([stuck(), new Promise((resolve) => setTimeout(resolve, 60_000))]); // #alive
}
async function dead() {
  await Promise.race([stuck(), stuck()]); // #dead
}
alive();
dead();
console.log('ready');
