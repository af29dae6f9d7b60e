declare module "*.wasm?gzip" {
  const address: string;
  export default address;
}
