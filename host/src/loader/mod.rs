//! Finds plugins by ID, loads them and calls them.
//!
//! Only a plugin that is asked for is loaded, and only after its version, API range and checksum
//! have been checked from the outside. Code is loaded from an unchanging copy and never unloaded.
//! All `unsafe` code is in `native`.

mod crates;
mod descriptor;
mod fetch;
mod inspect;
mod locate;
mod native;
mod place;
pub mod platform;
mod plugin;
mod process;
mod registry;
mod search;
mod store;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use native::as_host;
use parking_lot::{Mutex, RwLock};
use rustc_hash::FxHashMap;
use semver::VersionReq;
pub use tenon_plugin_abi::abi_stable::library::LibHeader;

pub use self::crates::{Cargo, Manner};
pub use self::descriptor::{Descriptor, PluginId, Requirement};
pub use self::fetch::{LOCK_FILE, Lock, Publication, Release, Shelf, check_out, client};
pub use self::inspect::{Inspected, inspect};
pub use self::place::{Offer, PlaceContents, PlaceOrigin};
pub use self::plugin::Plugin;
pub use self::store::copy_atomically;

use self::crates::Crates;
use self::fetch::Fetcher;
use self::registry::Registry;
use self::search::{Holder, Place, Search};
use self::store::Store;
use crate::config::{CargoProfile, PluginEntry, PluginSource, Root};
use crate::error::{Error, Result};
use crate::events::Events;
use crate::inputs::Ledger;
use crate::reader::{Reader, as_reader};
use crate::source::Span;

/// A plugin that is linked into the host.
#[derive(Clone, Copy)]
pub struct Bundled {
    /// Its descriptor's text.
    pub descriptor: &'static str,
    /// Its entry symbol.
    pub header: &'static LibHeader,
}

/// The folders that the loader uses. All paths are absolute, and none need exist.
#[derive(Clone, Debug)]
pub struct Places {
    /// The workspace's `plugin-dirs`.
    pub workspace_dirs: Vec<PathBuf>,
    /// Each `--plugin-dir`.
    pub cli_dirs: Vec<PathBuf>,
    /// Tenon's user home.
    pub user_home: PathBuf,
    /// The workspace's `.tenon`.
    pub state_dir: PathBuf,
    /// Where it records what it reads there.
    pub ledger: Arc<Ledger>,
}

/// A project's wish for a plugin.
#[derive(Clone, Debug)]
pub struct PluginRequest {
    /// The ID, as the user wrote it.
    pub id: String,
    /// The versions that will do.
    pub version: VersionReq,
    /// Where to look.
    pub source: PluginSource,
    /// The `sha256:...` that the library must have.
    pub checksum: Option<String>,
    /// Where the user wrote it.
    pub span: Option<Span>,
}

impl PluginRequest {
    /// A request that the search order answers.
    pub fn new(id: &str, version: &VersionReq) -> Self {
        PluginRequest {
            id: id.to_owned(),
            version: version.clone(),
            source: PluginSource::Search,
            checksum: None,
            span: None,
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        (&self.id, &self.version, &self.source, &self.checksum)
            == (&other.id, &other.version, &other.source, &other.checksum)
    }
}

impl From<PluginEntry> for PluginRequest {
    fn from(entry: PluginEntry) -> Self {
        PluginRequest {
            id: entry.id,
            version: entry.version,
            source: entry.source,
            checksum: entry.checksum,
            span: Some(entry.span),
        }
    }
}

/// The plugin that answers a request. None of its code has run.
struct Located {
    offer: Offer,
    /// What the lock file says of its library.
    checksum: Option<String>,
}

/// What the views of all workspaces in a build have in common.
struct CommonToViews {
    /// The search order after a workspace's own folders.
    places: Vec<Arc<Place>>,
    store: Arc<Store>,
    user_home: PathBuf,
    offline: bool,
    cargo: Cargo,
    events: Events,
    ledger: Arc<Ledger>,
    crates: Mutex<Crates>,
    registry: Mutex<Registry>,
}

/// Requests by ID, each with its outcome.
type Answered = FxHashMap<String, Vec<(PluginRequest, Result<Arc<Plugin>>)>>;

/// One workspace's view of the plugins, for the length of one build.
pub struct Loader {
    shared: Arc<CommonToViews>,
    places: Vec<Arc<Place>>,
    /// None outside a workspace.
    fetcher: Option<Fetcher>,
    answered: RwLock<Answered>,
}

impl Loader {
    /// A loader that has read no plugin folder yet.
    pub fn new(places: Places, bundled: Vec<Bundled>, events: Events, offline: bool) -> Self {
        let folder = |origin, dir| Place::new(origin, Holder::Folder(dir));
        let (texts, headers) = bundled
            .iter()
            .map(|one| (one.descriptor, one.header))
            .unzip();
        let host = Place::new(PlaceOrigin::Bundled, Holder::Host(texts));
        let given = places.cli_dirs.into_iter();
        let after_workspace = given
            .map(|dir| folder(PlaceOrigin::CommandLine, dir))
            .chain([
                folder(PlaceOrigin::User, user_plugins(&places.user_home)),
                Arc::clone(&host),
            ]);
        let shipped = shipped_plugins().map(|dir| folder(PlaceOrigin::Shipped, dir));
        let store = Arc::new(Store::new(&places.user_home, &places.state_dir));
        let cargo = Cargo::new(offline, events.clone()).in_home(&places.user_home);
        let shared = CommonToViews {
            places: after_workspace.chain(shipped).collect(),
            crates: Mutex::new(Crates::new(
                &places.state_dir,
                &places.ledger,
                cargo.clone(),
            )),
            registry: Mutex::new(Registry::new(&store, host, headers)),
            store,
            user_home: places.user_home,
            offline,
            cargo,
            events,
            ledger: Arc::clone(&places.ledger),
        };
        Loader::view(Arc::new(shared), places.workspace_dirs)
    }

    /// The view of a workspace. It shares what is loaded.
    pub fn for_workspace(&self, root: &Root) -> Loader {
        Loader::view(Arc::clone(&self.shared), root.plugin_dirs.clone()).fetching_for(root)
    }

    /// This view, with a workspace's repositories and lock file.
    pub fn fetching_for(self, root: &Root) -> Loader {
        Loader {
            fetcher: Some(Fetcher::new(&self.shared, root)),
            ..self
        }
    }

    fn view(shared: Arc<CommonToViews>, workspace_dirs: Vec<PathBuf>) -> Loader {
        let own = workspace_dirs.into_iter();
        let own = own.map(|dir| Place::new(PlaceOrigin::Workspace, Holder::Folder(dir)));
        Loader {
            places: own.chain(shared.places.iter().cloned()).collect(),
            shared,
            fetcher: None,
            answered: RwLock::default(),
        }
    }

    /// Loads the plugin that answers a request. Asking again costs one look-up.
    pub fn load(&self, request: &PluginRequest) -> Result<Arc<Plugin>> {
        let known = self.answered.read().get(&request.id).and_then(|answers| {
            let mut answers = answers.iter();
            let same = answers.find(|(old, _)| old.is_like(request));
            same.map(|(_, outcome)| outcome.clone())
        });
        let outcome = known.unwrap_or_else(|| {
            // The answer serves every project that asks.
            let outcome = as_reader(Reader::Workspace, || self.find_and_load(request));
            let mut answered = self.answered.write();
            let answers = answered.entry(request.id.clone()).or_default();
            answers.push((request.clone(), outcome.clone()));
            outcome
        });
        outcome.map_err(|error| error.at(request.span.as_ref()))
    }

    /// Loads a plugin that `applier` applies: the one in its own library, or else one that fits.
    pub fn load_for(&self, applier: &Plugin, id: &str, wanted: &VersionReq) -> Result<Arc<Plugin>> {
        if let Some(library) = applier.library() {
            let mut registry = self.shared.registry.lock();
            if let Some(offer) = registry.offer_in(library, id) {
                return registry.open(library, &offer, &VersionReq::STAR, None);
            }
        }
        self.load(&PluginRequest::new(id, wanted))
    }

    fn find_and_load(&self, request: &PluginRequest) -> Result<Arc<Plugin>> {
        request.checksum.as_deref().map_or(Ok(()), check_pin)?;
        let Located { offer, checksum } = self.locate(request)?;
        let pin = request.checksum.as_deref().or(checksum.as_deref());
        let mut registry = self.shared.registry.lock();
        match (&offer.library, pin) {
            (Some(library), _) => registry.open(library, &offer, &request.version, pin),
            (None, None) => registry.link(&offer.descriptor),
            (None, Some(_)) => Err(Error::new(format!(
                "plugin `{}` is pinned, but only the bundled one was found",
                request.id
            ))
            .help("install the pinned library, or remove `checksum`")),
        }
    }

    /// Brings the crates among these up to date, with one run of cargo for each cargo workspace and
    /// profile. A failure is reported when its crate is loaded.
    pub fn prepare_crates(&self, sources: &[&PluginSource]) {
        for wanted in [CargoProfile::Dev, CargoProfile::Release] {
            let dirs = sources.iter().filter_map(|source| match source {
                PluginSource::Path(dir, profile) if *profile == wanted => Some(dir.as_path()),
                _ => None,
            });
            self.shared
                .crates
                .lock()
                .prepare(&Vec::from_iter(dirs), wanted);
        }
    }

    /// Every plugin loaded so far, through any view, in the order of loading.
    pub fn loaded(&self) -> Vec<Arc<Plugin>> {
        self.shared.registry.lock().plugins.clone()
    }

    /// What each place holds, in search order. No plugin's code runs.
    pub fn list(&self) -> Vec<(PlaceOrigin, &PlaceContents)> {
        let places = self.places.iter();
        let read = places.map(|place| (place.origin, place.contents(&self.shared.store)));
        read.collect()
    }

    /// The plugins whose descriptors name a command, in search order. No plugin's code runs.
    pub fn commands(&self) -> impl Iterator<Item = (&PluginId, &str)> {
        // Few builds read the shipped folder otherwise.
        let places = self.places.iter();
        (places.filter(|place| place.origin != PlaceOrigin::Shipped))
            .flat_map(|place| &place.contents(&self.shared.store).offers)
            .filter_map(|offer| Some((&offer.descriptor.id, offer.descriptor.command.as_deref()?)))
    }

    /// The offer that a request for any version of `id` would get. No plugin's code runs.
    pub fn choice(&self, id: &PluginId) -> Result<&Offer> {
        self.search().choose(id, &VersionReq::STAR)
    }

    /// The plugins that a library describes. No plugin's code runs.
    pub fn offers_of(&self, library: &Path) -> Result<Vec<Offer>> {
        place::embedded(library, &self.shared.store)
    }

    /// A library's checksum, as a project pins it.
    pub fn checksum(&self, library: &Path) -> Result<String> {
        self.shared.store.checksum(library)
    }

    fn search(&self) -> Search<'_> {
        Search {
            places: &self.places,
            store: &self.shared.store,
        }
    }
}

/// The folder of the plugins that all of a user's builds can use.
pub fn user_plugins(user_home: &Path) -> PathBuf {
    user_home.join("plugins")
}

/// The folder that a release archive has beside `bin/tenon`.
fn shipped_plugins() -> Option<PathBuf> {
    let program = std::env::current_exe().ok()?;
    Some(program.parent()?.parent()?.join("lib/tenon/plugins")).filter(|dir| dir.is_dir())
}

fn check_pin(pin: &str) -> Result<()> {
    match pin.strip_prefix("sha256:") {
        Some(hex) if hex.len() == 64 && hex.bytes().all(|byte| byte.is_ascii_hexdigit()) => Ok(()),
        _ => Err(Error::new(format!("`{pin}` is not a checksum")).help(
            "write `sha256:` and 64 hexadecimal digits, as `tenon plugin list --json` shows them",
        )),
    }
}
