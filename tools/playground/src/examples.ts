import environments from "../examples/environments.wcl";
import expressions from "../examples/expressions.wcl";
import macros from "../examples/macros.wcl";
import mistakes from "../examples/mistakes.wcl";
import services from "../examples/services.wcl";
import tables from "../examples/tables.wcl";
import type { State } from "./protocol.js";

/** The examples by title. The page opens with the first. */
export const EXAMPLES: [title: string, state: Omit<State, "format">][] = [
  ["Services", { source: services, variables: '{ "env": "prod" }', path: "service#api-us.port" }],
  ["Environments", { source: environments, variables: '{ "stage": "prod" }', path: "containers#web.replicas" }],
  ["Expressions", { source: expressions, variables: "", path: "url" }],
  ["Macros and partials", { source: macros, variables: "", path: "job#backup.retries" }],
  ["Tables and queries", { source: tables, variables: "", path: "admins" }],
  ["Mistakes", { source: mistakes, variables: "", path: "" }],
];
