import app from "../examples/app.wcl";
import environments from "../examples/environments.wcl";
import expressions from "../examples/expressions.wcl";
import macros from "../examples/macros.wcl";
import mistakes from "../examples/mistakes.wcl";
import modules from "../examples/modules.wcl";
import services from "../examples/services.wcl";
import tables from "../examples/tables.wcl";
import { DEFAULT_ENTRY, type State } from "./protocol.js";

function example(text: string, variables: string, path: string, ...others: State["files"]): Omit<State, "format"> {
  return {
    files: [{ name: DEFAULT_ENTRY, text }, ...others],
    shown: DEFAULT_ENTRY,
    variables,
    variablesFormat: "",
    path,
  };
}

/** The examples by title. The page opens with the first. */
export const EXAMPLES: [title: string, state: Omit<State, "format">][] = [
  ["Services", example(services, "", "service#api-eu.replicas")],
  ["Environments", example(environments, '{ "stage": "prod" }', "containers#web.replicas")],
  ["Expressions", example(expressions, "", "url")],
  ["Macros and partials", example(macros, "", "job#backup.retries")],
  ["Modules", example(modules, "", "app#shop.deployment.copies", { name: "app.wcl", text: app })],
  ["Tables and queries", example(tables, "", "admins")],
  ["Mistakes", example(mistakes, "", "")],
];
