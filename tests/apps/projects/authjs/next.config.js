// The cache may sit inside another project, whose root Next.js would otherwise take for this one's.
export default { turbopack: { root: import.meta.dirname }, experimental: { cpus: 1 } };
