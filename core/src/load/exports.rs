//! Which file's `let` each exported name stands for.
//!
//! Thousands of files may import the same thousands of names, so no file gets a copy of them. The files of one `import`
//! are a *bundle*, whose names are listed once for all its importers.

use foldhash::{HashMap, HashSet};

use super::files::Files;
use super::program::{FileId, Program};
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::MAX_FINDINGS;
use crate::base::source::Span;
use crate::base::text::{Sym, Texts};
use crate::syntax::{Item, ItemKind, LetForm, Seq, Tree};

/// The steps that listing or comparing one exported name counts as.
const EXPORT_STEPS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BundleId(u32);

impl BundleId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
struct Bundle {
    files: Vec<FileId>,
    /// How many files and exports it has.
    size: usize,
    /// One of its names is also exported with another meaning, here or in any other bundle.
    is_contested: bool,
}

/// The bundles that have one name.
#[derive(Clone, Debug)]
struct Offers {
    bundles: Vec<BundleId>,
    /// The file that defines the name, while all agree on that.
    definer: Option<FileId>,
}

/// A name that a list of bundles gives two meanings.
#[derive(Clone, Debug)]
struct Clash {
    name: Sym,
    /// The place in the list of the bundle that brings the second meaning.
    position: usize,
    exports: [Span; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Bundles {
    all: Vec<Bundle>,
    by_files: HashMap<Vec<FileId>, BundleId>,
    /// The file that defines each name of a bundle; the first, if there are several.
    definers: HashMap<(BundleId, Sym), FileId>,
    offers: HashMap<Sym, Offers>,
    /// Where a bundle first stands among a file's imports.
    positions: HashMap<(FileId, BundleId), usize>,
    clashes: HashMap<Vec<BundleId>, Vec<Clash>>,
}

impl Bundles {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn files(&self, bundle: BundleId) -> &[FileId] {
        &self.all[bundle.index()].files
    }

    fn offer(&mut self, bundle: BundleId, name: Sym, definer: FileId) {
        let offers = self.offers.entry(name).or_insert(Offers { bundles: Vec::new(), definer: Some(definer) });
        if offers.bundles.last() != Some(&bundle) {
            offers.bundles.push(bundle);
            self.definers.insert((bundle, name), definer);
        }
        if offers.definer.take_if(|first| *first != definer).is_some() {
            offers.bundles.iter().for_each(|other| self.all[other.index()].is_contested = true);
        }
        self.all[bundle.index()].is_contested |= offers.definer.is_none();
        self.all[bundle.index()].size += 1;
    }
}

/// The lets of a file's top level, those in `if` branches too.
fn collect_lets(tree: &Tree, items: Seq<Item>, lets: &mut HashSet<Sym>) {
    for item in &tree[items] {
        match &item.kind {
            ItemKind::Let { name, form: LetForm::Plain | LetForm::Export, .. } => drop(lets.insert(name.sym)),
            ItemKind::If(choice) => {
                let bodies = choice.bodies();
                bodies.for_each(|body| collect_lets(tree, body.items, lets));
            }
            _ => {}
        }
    }
}

impl Program {
    /// The bundle of these files, which have been linked.
    pub(super) fn bundle_of(&mut self, members: Vec<FileId>, files: &mut Files) -> BundleId {
        let bundles = &mut self.bundles;
        if let Some(&known) = bundles.by_files.get(&members) {
            return known;
        }
        let bundle = BundleId(bundles.all.len() as u32);
        bundles.all.push(Bundle { files: members.clone(), size: members.len(), is_contested: false });
        for &(name, definer, _) in members.iter().flat_map(|file| &self.files[file.index()].exports) {
            bundles.offer(bundle, name, definer);
        }
        files.charge(bundles.all[bundle.index()].size * EXPORT_STEPS);
        bundles.by_files.insert(members, bundle);
        bundle
    }

    pub(super) fn add_import(&mut self, importer: FileId, bundle: BundleId, span: Span) {
        let imports = &mut self.files[importer.index()].imports;
        self.bundles.positions.entry((importer, bundle)).or_insert(imports.len());
        imports.push((bundle, span));
    }

    /// The file that defines a name that `importer` imports.
    pub fn definer_of(&self, importer: FileId, name: Sym) -> Option<FileId> {
        let (imports, bundles) = (&self[importer].imports, &self.bundles);
        let definer_in = |bundle: BundleId| bundles.definers.get(&(bundle, name)).copied();
        let offered = &bundles.offers.get(&name)?.bundles;
        // Either list may be long.
        if imports.len() <= offered.len() {
            return imports.iter().find_map(|&(bundle, _)| definer_in(bundle));
        }
        let first = offered.iter().filter_map(|&bundle| bundles.positions.get(&(importer, bundle))).min()?;
        definer_in(imports[*first].0)
    }

    /// All the names that `importer` imports, and the files that define them.
    pub fn imported_names(&self, importer: FileId) -> HashMap<Sym, FileId> {
        let (mut names, mut seen) = (HashMap::default(), HashSet::default());
        for &(bundle, _) in self[importer].imports.iter().filter(|&&(bundle, _)| seen.insert(bundle)) {
            for &(name, definer, _) in self.exports_of(bundle) {
                names.entry(name).or_insert(definer);
            }
        }
        names
    }

    fn exports_of(&self, bundle: BundleId) -> impl Iterator<Item = &(Sym, FileId, Span)> {
        self.bundles.files(bundle).iter().flat_map(|&file| &self[file].exports)
    }

    fn find_clashes(&self, bundles: &[BundleId]) -> Vec<Clash> {
        let (mut firsts, mut clashes) = (HashMap::default(), Vec::new());
        for (position, &bundle) in bundles.iter().enumerate() {
            for &(name, definer, span) in self.exports_of(bundle) {
                let (first_definer, first) = *firsts.entry(name).or_insert((definer, span));
                clashes.extend((first_definer != definer).then_some(Clash { name, position, exports: [first, span] }));
            }
        }
        clashes
    }

    /// Reports the names that two of a file's imports give different meanings, unless the file has its `own`.
    fn report_clashes(
        &mut self,
        file: FileId,
        own: &HashSet<Sym>,
        files: &mut Files,
        texts: &Texts,
        problems: &mut Vec<Problem>,
    ) {
        let is_contested = |(bundle, _): &(BundleId, Span)| self.bundles.all[bundle.index()].is_contested;
        let (contested, spans): (Vec<BundleId>, Vec<Span>) =
            self[file].imports.iter().copied().filter(is_contested).unzip();
        if !self.bundles.clashes.contains_key(&contested) {
            let sizes = contested.iter().map(|bundle| self.bundles.all[bundle.index()].size);
            let steps = sizes.fold(0, usize::saturating_add).saturating_mul(EXPORT_STEPS);
            if !files.can_afford(steps) {
                return;
            }
            let clashes = self.find_clashes(&contested);
            self.bundles.clashes.insert(contested.clone(), clashes);
        }
        let clashes = &self.bundles.clashes[&contested];
        files.charge(clashes.len());
        let room = MAX_FINDINGS.saturating_sub(problems.len());
        problems.extend(clashes.iter().filter(|clash| !own.contains(&clash.name)).take(room).map(|clash| {
            Problem::new(Code::E034, spans[clash.position], format!("two imports export `{}`", &texts[clash.name]))
                .related(clash.exports[0], "one exports it here")
                .related(clash.exports[1], "and the other here")
                .help("rename one, or define the name in this file with `let`")
        }));
    }

    /// Works out what `file` receives and passes on. The files that it imports have been linked.
    pub(super) fn link_exports(&mut self, file: FileId, files: &mut Files, texts: &Texts, problems: &mut Vec<Problem>) {
        let items = &self.tree[self[file].body.items];
        let exported = |item: &Item| match item.kind {
            ItemKind::Let { name, form: LetForm::Export, .. } | ItemKind::Export(name) => Some(name),
            _ => None,
        };
        if self[file].imports.is_empty()
            && self[file].aliases.is_empty()
            && !items.iter().any(|item| exported(item).is_some())
        {
            return;
        }
        let mut own = HashSet::default();
        collect_lets(&self.tree, self[file].body.items, &mut own);
        for (&name, &(_, span)) in &self[file].aliases {
            if !own.insert(name) {
                let message = format!("`{}` is both a module and a `let` of this file", &texts[name]);
                problems.push(Problem::new(Code::E031, span, message).help("rename one"));
            }
        }
        let names: Vec<_> = items.iter().filter_map(exported).collect();
        self.report_clashes(file, &own, files, texts, problems);

        let mut seen = HashMap::default();
        let mut exports = Vec::new();
        for name in names {
            let first = *seen.entry(name.sym).or_insert(name.span);
            if first != name.span {
                let message = format!("`{}` is exported twice", &texts[name.sym]);
                problems.push(Problem::new(Code::E034, name.span, message).related(first, "first exported here"));
            } else if own.contains(&name.sym) {
                exports.push((name.sym, file, name.span));
            } else if let Some(definer) = self.definer_of(file, name.sym) {
                exports.push((name.sym, definer, name.span));
            }
        }
        self.files[file.index()].exports = exports;
    }
}
