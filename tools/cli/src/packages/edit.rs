//! Writes a dependency into `wcl.toml`, keeping the file's comments and layout.

use std::fs;
use std::path::Path;

use toml_edit::{DocumentMut, InlineTable, Item, Value};
use wcl::__private::tools::project::{Dependency, Manifest, PROJECT_FILE, Remote, Source};

use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::output::{self, Mode};
use crate::text_file::TextFile;

/// Adds the dependency to the manifest in memory. A name that is taken may only change its revision.
pub fn add_to(manifest: &mut Manifest, name: &str, remote: &Remote) -> Outcome {
    let taken = manifest.dependencies.get(name);
    if taken.is_some_and(|old| !matches!(&old.source, Source::Git(old) if old.url() == remote.url())) {
        let advice = "choose another name, or edit the file";
        return Err(Failure::Refused(format!("{PROJECT_FILE} has `{name}` already, from another place; {advice}")));
    }
    manifest.dependencies.insert(name.to_owned(), Dependency { source: Source::Git(remote.clone()), range: 0..0 });
    Ok(())
}

/// Adds it to the file, then runs `finish`. If that fails, the file is put back.
pub fn write_then(project: &Path, name: &str, remote: &Remote, finish: impl FnOnce() -> Outcome) -> Outcome {
    let path = project.join(PROJECT_FILE);
    let before = fs::read(&path).ok();
    let written = match before {
        Some(_) => TextFile::edit(&Input::File(path.clone()), u64::MAX, |text| Ok((edited(text, name, remote)?, ()))),
        None => {
            let text = edited("", name, remote)?;
            output::with_turn_at(&path, |file| file.replace(Mode::default(), |sink| sink.write_all(text.as_bytes())))
        }
    };
    written?;
    finish().inspect_err(|_| {
        let _ = before.map_or_else(|| fs::remove_file(&path), |bytes| fs::write(&path, bytes));
    })
}

fn edited(text: &str, name: &str, remote: &Remote) -> Outcome<String> {
    let unfit = || Failure::Refused(format!("{PROJECT_FILE} has changed meanwhile; try again"));
    let mut document: DocumentMut = text.parse().map_err(|_| unfit())?;
    let all = document.entry("dependencies").or_insert_with(toml_edit::table).as_table_like_mut().ok_or_else(unfit)?;
    match all.get_mut(name).and_then(|old| old.get_mut("rev")).and_then(Item::as_value_mut) {
        Some(rev) => {
            let decor = rev.decor().clone();
            *rev = Value::from(remote.rev());
            *rev.decor_mut() = decor;
        }
        None => drop(all.insert(name, InlineTable::from_iter([("git", remote.url()), ("rev", remote.rev())]).into())),
    }
    Ok(document.to_string())
}
