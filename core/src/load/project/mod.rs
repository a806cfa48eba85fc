//! Projects: `wcl.toml`, `wcl.lock` and `import <package/…>`. The command fetches packages; this only reads them.

mod lock;
mod manifest;
mod open;
mod packages;
mod remote;
mod root;
mod toml_file;

pub use lock::{LOCK_FILE, Lock, LockedPackage};
pub use manifest::{Dependency, Manifest, PROJECT_FILE, Source, check_package_name};
pub use packages::{PACKAGES_FOLDER, PREVIOUS_PACKAGES, path_dependency_folder};
pub(super) use packages::{PackageId, Packages};
pub use remote::Remote;
pub use root::{choose_root, find_project};
pub use toml_file::ProjectFault;
