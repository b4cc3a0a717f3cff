//! Headless Chromium, driven over its DevTools pipe, to see a page as a reader's browser does.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;
use std::{env, fs, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::skip;

/// Only so that a hung browser fails the test.
const PATIENCE: Duration = Duration::from_secs(180);
const FLAGS: [&str; 9] = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
];

pub struct Browser {
    process: Child,
    messages: Receiver<Value>,
    session: Option<String>,
    calls: u64,
    events: Vec<Value>,
    home: TempDir,
}

/// What went wrong while a page loaded.
#[derive(Debug, Default, PartialEq)]
pub struct Faults {
    pub errors: Vec<String>,
    /// For anything besides the page itself.
    pub requests: Vec<String>,
    pub dialogs: Vec<String>,
}

fn find_chromium() -> Option<PathBuf> {
    let folders: Vec<PathBuf> = env::split_paths(&env::var_os("PATH")?).collect();
    let names = ["chromium", "chromium-browser"].into_iter();
    names.flat_map(|name| folders.iter().map(move |folder| folder.join(name))).find(|path| path.is_file())
}

impl Browser {
    /// Where there is no Chromium, the test says so and skips, unless `TRUEBID_REQUIRE_TOOLS` is set.
    pub fn start() -> Option<Self> {
        let Some(chromium) = find_chromium() else {
            assert!(env::var_os("TRUEBID_REQUIRE_TOOLS").is_none(), "chromium is required, and is not on PATH");
            skip("chromium is not on PATH");
            return None;
        };
        let home = TempDir::new().unwrap();
        // The pipe is descriptors 3 and 4. As root, Chromium starts only without its sandbox.
        let script = r#"[ "$(id -u)" = 0 ] && set -- "$@" --no-sandbox; exec "$@" 3<&0 4>&1 </dev/null >&2"#;
        let mut command = Command::new("sh");
        command.args(["-c", script, "sh"]).arg(chromium).args(FLAGS);
        command.arg(format!("--user-data-dir={}", home.path().join("profile").display()));
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let ((sender, messages), pipe) = (channel(), BufReader::new(process.stdout.take().unwrap()));
        thread::spawn(move || {
            pipe.split(0).map_while(Result::ok).try_for_each(|text| sender.send(serde_json::from_slice(&text).unwrap()))
        });

        let mut browser = Self { process, messages, session: None, calls: 0, events: Vec::new(), home };
        let downloads = json!({ "behavior": "allow", "downloadPath": browser.home.path(), "eventsEnabled": true });
        browser.call("Browser.setDownloadBehavior", downloads);
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let attached = browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        browser.session = attached["sessionId"].as_str().map(String::from);
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        Some(browser)
    }

    fn send(&mut self, method: &str, params: Value) -> u64 {
        self.calls += 1;
        let mut message = json!({ "id": self.calls, "method": method, "params": params });
        if let Some(session) = &self.session {
            message["sessionId"] = session.as_str().into();
        }
        self.process.stdin.as_mut().unwrap().write_all(format!("{message}\0").as_bytes()).unwrap();
        self.calls
    }

    fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(found) = self.events.iter().find(|event| is_wanted(event)) {
                return found.clone();
            }
            let message = self.messages.recv_timeout(PATIENCE).expect("Chromium stopped answering");
            if message["method"] == "Page.javascriptDialogOpening" {
                self.send("Page.handleJavaScriptDialog", json!({ "accept": true }));
            }
            self.events.push(message);
        }
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        let mut answer = self.wait_for(|message| message["id"] == id);
        assert!(answer["error"].is_null(), "{method}: {answer}");
        answer["result"].take()
    }

    /// The value of a JavaScript expression on the open page.
    pub fn evaluate(&mut self, expression: &str) -> Value {
        let params = json!({ "expression": expression, "returnByValue": true, "userGesture": true });
        let mut answer = self.call("Runtime.evaluate", params);
        assert!(answer["exceptionDetails"].is_null(), "{expression}: {answer}");
        answer["result"]["value"].take()
    }

    pub fn open(&mut self, page: &Path) -> Faults {
        self.events.clear();
        let load =
            self.call("Page.navigate", json!({ "url": format!("file://{}", page.display()) }))["loaderId"].take();
        self.wait_for(|message| message["method"] == "Page.loadEventFired");
        // A round trip, so that whatever the page did while loading has arrived.
        self.evaluate("0");
        let mut faults = Faults::default();
        for (method, params) in
            self.events.iter().filter_map(|event| Some((event["method"].as_str()?, &event["params"])))
        {
            let url = params["request"]["url"].as_str().unwrap_or_default();
            match method {
                "Runtime.exceptionThrown" | "Runtime.consoleAPICalled" | "Log.entryAdded" => {
                    faults.errors.push(params.to_string());
                }
                "Network.requestWillBeSent" if params["requestId"] != load && !url.starts_with("data:") => {
                    faults.requests.push(url.into());
                }
                "Page.javascriptDialogOpening" => faults.dialogs.push(params["message"].to_string()),
                _ => {}
            }
        }
        faults
    }

    /// Clicks the first element that matches, and returns the file that this saves.
    pub fn download(&mut self, selector: &str) -> PathBuf {
        self.events.clear();
        self.evaluate(&format!("document.querySelector({selector:?}).click()"));
        let begun = self.wait_for(|message| message["method"] == "Browser.downloadWillBegin");
        self.wait_for(|message| {
            message["method"] == "Browser.downloadProgress" && message["params"]["state"] == "completed"
        });
        let saved = self.home.path().join(begun["params"]["suggestedFilename"].as_str().unwrap());
        assert!(fs::exists(&saved).unwrap(), "{} was not saved", saved.display());
        saved
    }
}

impl Drop for Browser {
    /// Chromium closes when its pipe does. Only a failed test may have left it hung.
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        if thread::panicking() {
            self.process.kill().ok();
        }
        self.process.wait().ok();
    }
}
