import environments from "../examples/environments.wcl";
import expressions from "../examples/expressions.wcl";
import macros from "../examples/macros.wcl";
import mistakes from "../examples/mistakes.wcl";
import services from "../examples/services.wcl";
import tables from "../examples/tables.wcl";
import { DEFAULT_ENTRY, type State } from "./protocol.js";

function alone(text: string, variables: string, path: string): Omit<State, "format"> {
  return { files: [{ name: DEFAULT_ENTRY, text }], shown: DEFAULT_ENTRY, variables, variablesFormat: "", path };
}

/** The examples by title. The page opens with the first. */
export const EXAMPLES: [title: string, state: Omit<State, "format">][] = [
  ["Services", alone(services, "", "service#api-eu.replicas")],
  ["Environments", alone(environments, '{ "stage": "prod" }', "containers#web.replicas")],
  ["Expressions", alone(expressions, "", "url")],
  ["Macros and partials", alone(macros, "", "job#backup.retries")],
  ["Tables and queries", alone(tables, "", "admins")],
  ["Mistakes", alone(mistakes, "", "")],
];
