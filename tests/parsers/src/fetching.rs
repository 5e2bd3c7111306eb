//! What says which plugin, Tenon or JDK to fetch.

#[path = "../../../plugins/maven/src/jdks/disco.rs"]
mod disco;
#[path = "../../../host/src/cli/wrapper/settings.rs"]
mod wrapper;

use tenon_host::loader::Lock;

use wrapper::WrapperSettings;

/// A lock that is written reads back the same.
pub fn plugin_lock(bytes: &[u8]) -> Option<()> {
    let lock = Lock::parse(str::from_utf8(bytes).ok()?).ok()?;
    assert_eq!(Lock::parse(&lock.to_text().unwrap()).unwrap(), lock);
    Some(())
}

/// So do the wrapper's settings, and a script can take their address as one word.
pub fn wrapper_settings(bytes: &[u8]) -> Option<()> {
    let settings = WrapperSettings::parse(str::from_utf8(bytes).ok()?).ok()?;
    assert_eq!(
        WrapperSettings::parse(&settings.to_string()).unwrap(),
        settings
    );
    let address = settings.address("x86_64-unknown-linux-gnu");
    assert!(address.chars().all(|c| c.is_ascii_graphic() && c != '"'));
    Some(())
}

/// A package's ID cannot lead to another address, and a download has one.
pub fn disco_reply(bytes: &[u8]) -> Option<()> {
    let id = disco::newest_package(bytes, 21).ok().flatten();
    let id = id.map(|id| assert!(!id.is_empty() && !id.contains(['/', '.', '?', '#'])));
    let download = disco::Download::parse(bytes).ok();
    id.or(download.map(|download| assert!(!download.address.is_empty())))
}
