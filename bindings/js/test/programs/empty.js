// These documents hold nothing but what every document does.

const { init, parse } = await import(process.argv[2]);
await init();

const before = process.memoryUsage.rss();
for (let count = 0; count < 50_000; count++) parse("");
console.log(JSON.stringify({ growth: process.memoryUsage.rss() - before }));
