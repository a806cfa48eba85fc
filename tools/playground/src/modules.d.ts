// The imports that build.js puts inside the page.

declare module "*.wcl" {
  const text: string;
  export default text;
}

declare module "*.wasm" {
  const bytes: Uint8Array<ArrayBuffer>;
  export default bytes;
}

declare module "worker:*" {
  const script: string;
  export default script;
}
