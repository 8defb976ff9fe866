//! The command on a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;
use std::sync::{Arc, Mutex};

use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::support::{Dir, assert_holds, text, wait_until};

const PROMPT: &str = "quit> ";

struct Terminal {
    keyboard: File,
    screen: Arc<Mutex<Vec<u8>>>,
    child: Child,
}

impl Terminal {
    fn start(dir: &Dir, command: &str) -> Self {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let flags =
            rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
        let end = || {
            File::from(
                rustix::fs::open(ptsname(&master, Vec::new()).unwrap(), flags, 0.into()).unwrap(),
            )
        };
        let child = dir
            .command(command)
            .env("TERM", "xterm")
            .stdin(end())
            .stdout(end())
            .stderr(end())
            .spawn()
            .unwrap();
        let (keyboard, screen) = (File::from(master), Arc::<Mutex<Vec<u8>>>::default());
        let (mut output, shown) = (keyboard.try_clone().unwrap(), Arc::clone(&screen));
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = output.read(&mut buffer) {
                shown.lock().unwrap().extend(&buffer[..length]);
            }
        });
        Self { keyboard, screen, child }
    }

    /// What has been shown since the last call, once it holds `until`.
    #[track_caller]
    fn shown(&self, until: &str) -> String {
        wait_until(|| text(&self.screen.lock().unwrap()).contains(until));
        text(&std::mem::take(&mut *self.screen.lock().unwrap()))
    }

    #[track_caller]
    fn reply(&mut self, line: &str, parts: &[&str]) -> String {
        writeln!(self.keyboard, "{line}").unwrap();
        let shown = self.shown(PROMPT);
        assert_holds(&shown, parts);
        shown
    }

    #[track_caller]
    fn end_with(mut self, line: &str, last_words: &str) {
        writeln!(self.keyboard, "{line}").unwrap();
        self.shown(last_words);
        assert!(self.child.wait().unwrap().success());
    }
}

#[test]
fn a_person_answers_mistypes_undoes_and_resumes_after_a_kill() {
    let dir = Dir::new();
    dir.write("net.csv", "from,to\npump,main valve\nmain valve,it's $x\nmain valve,\"say \"\"hi\"\"\"\nit's $x,tap\n");
    let command = "exec kspine search net.csv --prediction pump --strategy trace --journal j";
    let mut terminal = Terminal::start(&dir, command);
    assert_holds(
        &terminal.shown(PROMPT),
        &[
            "Query 1: which way from pump?",
            "5 candidates left",
            "about 3 queries",
            "1) main valve  4 candidates",
        ],
    );
    terminal.reply("main vlave", &["did you mean \"main valve\""]);
    terminal.reply("7", &["not a neighbour"]);
    terminal.reply("undo", &["no answer to undo"]);
    terminal.reply("1", &["Query 2", "1) it's $x", "2 candidates", "3) pump", "ruled out"]);
    terminal.reply("pump", &["contradicts"]);
    terminal.reply("say \"hi\"", &["Query 3", "1 candidate left"]);
    terminal.reply("undo", &["Query 2"]);
    terminal.reply("it's $x", &["Query 3: which way from it's $x"]);
    terminal.child.kill().and_then(|()| terminal.child.wait()).unwrap();

    let terminal = Terminal::start(&dir, command);
    assert_holds(
        &terminal.shown(PROMPT),
        &["Resuming after 2 answers", "Query 3: which way from it's $x"],
    );
    terminal.end_with("quit", "Stopped after 2 queries, with 2 candidates left");
    let terminal = Terminal::start(&dir, command);
    terminal.shown(PROMPT);
    terminal.end_with("here", "Found it's $x after 3 queries");
}

#[test]
fn thousands_of_neighbours_stay_usable_and_numbers_are_never_mistaken() {
    let dir = Dir::new();
    dir.write("names.csv", "id,name\n4321,Escherichia\n")
        .ok("kspine generate star -n 5000 --out star.mtx");
    let mut terminal = Terminal::start(&dir, "exec kspine search star.mtx --names names.csv");
    let first = terminal.shown(PROMPT);
    assert!(first.lines().count() < 24 && first.contains("4,984 more"));
    terminal.reply("more", &["16) 17"]);
    terminal.reply("/esch", &["4320) 4321 (Escherichia)"]);
    terminal.reply("20", &["#20 for 21", "=20"]);
    terminal.reply("#20", &["from 21"]);
    terminal.reply("undo", &["Query 1"]);
    terminal.reply("=20", &["from 20"]);
    terminal.reply("undo", &["Query 1"]);
    terminal.reply("escherichia", &["from 4321"]);
    terminal.end_with("here", "Found 4321 (Escherichia) after 2 queries");
    dir.fails("kspine search star.mtx", &["answers ended"]);
}

#[test]
fn long_work_shows_a_progress_bar() {
    let dir = Dir::new();
    let mut terminal = Terminal::start(
        &dir,
        "kspine generate path --out g.mtx; exec kspine run g.mtx --distances 9 --samples 9999999999",
    );
    assert_holds(&terminal.shown("evaluate ["), &["%", "pairs"]);
    terminal.child.kill().and_then(|()| terminal.child.wait()).unwrap();
}

#[test]
fn an_exported_id_cannot_steer_a_terminal() {
    let dir = Dir::new();
    dir.write("g", "from,to\n\x1b[2Ja,b\n");
    let mut terminal = Terminal::start(&dir, "kspine export tree g -q");
    assert!(terminal.child.wait().unwrap().success());
    wait_until(|| text(&terminal.screen.lock().unwrap()).contains("[2Ja"));
    assert!(!terminal.screen.lock().unwrap().contains(&0x1b));
    assert_holds(&dir.ok("kspine export tree g"), &["\x1b[2Ja"]);
}
