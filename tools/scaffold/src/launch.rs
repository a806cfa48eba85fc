//! Chooses the program that runs a command.
//!
//! Commands are written for `sh`. Windows may have none, and `cmd` would read them differently, their data included. So
//! there a plain command is started directly, and any other needs the `sh` of Git for Windows or the like.

use std::io;
use std::path::{Path, PathBuf};
use std::process;

use crate::plan::Command;

pub const NEEDS_SHELL: &str = "this command needs `sh`, which is not installed";

pub fn can_launch(command: &Command) -> bool {
    shell().is_some() || plain_words(&command.shown).is_some()
}

/// What runs `command` in `folder`.
pub fn launcher(command: &Command, folder: &Path) -> io::Result<process::Command> {
    let mut launcher;
    if let Some(shell) = shell() {
        launcher = process::Command::new(shell);
        launcher.args(["-c", "--", &command.script]).envs(command.variables.iter().cloned());
    } else {
        let words = plain_words(&command.shown).ok_or_else(|| io::Error::other(NEEDS_SHELL))?;
        let missing =
            || io::Error::other(format!("`{}` is no program on the path, and `sh` is not installed", words[0]));
        launcher = process::Command::new(find_program(&words[0], folder).ok_or_else(missing)?);
        launcher.args(&words[1..]);
    }
    launcher.current_dir(folder);
    Ok(launcher)
}

fn shell() -> Option<PathBuf> {
    if cfg!(not(windows)) {
        return Some("sh".into());
    }
    let on_path = |name| find_program(name, Path::new("."));
    // Git's installer puts only its folder `cmd` on the path.
    let beside_git = || Some(on_path("git")?.parent()?.with_file_name("bin").join("sh.exe"));
    on_path("sh").or_else(|| beside_git().filter(|shell| shell.is_file()))
}

/// Unlike the standard library, this finds scripts such as `npm.cmd`. Only a name with a `/` is sought in `folder`.
#[cfg(windows)]
fn find_program(name: &str, folder: &Path) -> Option<PathBuf> {
    which::which_in(name, std::env::var_os("PATH"), std::path::absolute(folder).ok()?).ok()
}

#[cfg(not(windows))]
fn find_program(name: &str, _: &Path) -> Option<PathBuf> {
    Some(name.into())
}

/// A program and its arguments, if `sh` would do no more with `script` than split it and remove its quotes.
fn plain_words(script: &str) -> Option<Vec<String>> {
    let (mut words, mut word, mut is_quoted) = (Vec::new(), None::<String>, false);
    let mut characters = script.chars();
    while let Some(character) = characters.next() {
        match character {
            '\'' => (is_quoted, word) = (!is_quoted, word.or(Some(String::new()))),
            _ if is_quoted => word.get_or_insert_default().push(character),
            ' ' | '\t' => words.extend(word.take()),
            '\\' => word.get_or_insert_default().push(characters.next().filter(|&escaped| escaped != '\n')?),
            _ if character.is_alphanumeric() || "_-./:=,+@%".contains(character) => {
                word.get_or_insert_default().push(character);
            }
            _ => return None,
        }
    }
    words.extend(word);
    (!is_quoted && !words.first()?.contains('=')).then_some(words)
}

#[cfg(test)]
mod tests {
    use super::plain_words;

    #[test]
    fn a_plain_command_is_split_as_by_sh() {
        let words = plain_words(r"git  commit -m 'it'\''s $A & B' '' --date=now").unwrap();
        assert_eq!(words, ["git", "commit", "-m", "it's $A & B", "", "--date=now"]);
    }

    #[test]
    fn any_other_needs_a_shell() {
        for script in
            ["", "a && b", "a > b", "a $B", "a *", "a ~", "A=1 b", "a\nb", "a 'b", "a # b", "a `b`", "a \\\nb"]
        {
            assert_eq!(plain_words(script), None, "{script}");
        }
    }
}
