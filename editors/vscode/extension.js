// Starts `simplc --lsp`. The colours come from the grammars, and need none of this.

const { spawn } = require("node:child_process");
const { once } = require("node:events");
const os = require("node:os");
const path = require("node:path");
const vscode = require("vscode");
const { CloseAction, ErrorAction, LanguageClient } = require("vscode-languageclient/node");

const LANGUAGES = require("./package.json").contributes.languages.map(({ id }) => id);
const SETTING = "simplc.path";
const RESTART = "simplc.restart";
const LONGEST_COMPLAINT = 400;

let log;
let stopServer = async () => {};
let restarting = Promise.resolve(); // so that two restarts do not overlap

// The library would show a notification for each consequence of one failure.
class QuietClient extends LanguageClient {
  error(message, data) {
    super.error(message, data, false);
  }
}

// An untrusted folder is not the working directory either: a relative path would lead into it, and
// Windows looks for commands there.
function workingDirectory() {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
  return vscode.workspace.isTrusted && folder?.scheme === "file" ? folder.fsPath : os.homedir();
}

function configuredCommand(cwd) {
  const given = String(vscode.workspace.getConfiguration().get(SETTING) ?? "").trim() || "simplc";
  if (/^~[/\\]/.test(given)) return path.join(os.homedir(), given.slice(2));
  return path.basename(given) === given ? given : path.resolve(cwd, given);
}

async function complain(message) {
  log.error(message);
  const actions = {
    "Set the Path": ["workbench.action.openSettings", SETTING],
    "Try Again": [RESTART],
  };
  const choice = await vscode.window.showErrorMessage(message, ...Object.keys(actions));
  if (choice) await vscode.commands.executeCommand(...actions[choice]);
}

// Returns what stops it.
async function startServer() {
  const cwd = workingDirectory();
  const command = configuredCommand(cwd);
  let server;
  try {
    server = spawn(command, ["--lsp"], { cwd, windowsHide: true });
    await once(server, "spawn");
  } catch (error) {
    const cause = error.code === "ENOENT" ? "was not found" : `cannot be run (${error.code})`;
    complain(
      `The command "${command}" ${cause}, so you get colours but no error messages. ` +
        `In a clone of simplc, run pip install ".[lsp]", or put the command's path in ${SETTING}.`,
    );
    return async () => {};
  }

  let said = "";
  server.stderr.on("data", (text) => (said = (said + text).slice(-LONGEST_COMPLAINT)));
  const reportEnd = (status, signal) =>
    complain(`"${command} --lsp" has stopped (${signal ?? `status ${status}`}). ${said.trim()}`);
  server.on("close", reportEnd);

  const settings = vscode.workspace.getConfiguration("simplc");
  const client = new QuietClient("simplc", "simplc", async () => server, {
    documentSelector: LANGUAGES.map((language) => ({ language })),
    outputChannel: log,
    initializationOptions: { big: settings.get("big"), strict: settings.get("strict") },
    initializationFailedHandler: () => false,
    errorHandler: {
      error: () => ({ action: ErrorAction.Continue, handled: true }),
      closed: () => ({ action: CloseAction.DoNotRestart, handled: true }),
    },
  });
  client.start().catch(() => server.kill()); // not awaited: a wrong command may never answer
  return async () => {
    server.off("close", reportEnd);
    await client.dispose().catch(() => {}); // it refuses if the server is not running
    server.kill();
  };
}

function restart() {
  restarting = restarting.then(async () => {
    await stopServer();
    stopServer = await startServer();
  });
  return restarting;
}

exports.activate = (context) => {
  log = vscode.window.createOutputChannel("simplc", { log: true });
  context.subscriptions.push(
    log,
    vscode.commands.registerCommand(RESTART, restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("simplc")) restart();
    }),
  );
  return restart();
};

exports.deactivate = () => restarting.then(() => stopServer());
