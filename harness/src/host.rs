//! The little that is needed of the user's system: a cache, and the shell's quoting.

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result};

/// `$XDG_CACHE_HOME/lastbit`, or `~/.cache/lastbit`. All that is in it can be made again.
pub fn cache_folder() -> Result<PathBuf> {
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let base =
        chosen.or_else(|| Some(env::home_dir()?.join(".cache"))).context("set HOME or XDG_CACHE_HOME for a cache")?;
    let folder = base.join("lastbit");
    fs::create_dir_all(&folder).with_context(|| format!("cannot make the cache {}", folder.display()))?;
    Ok(folder)
}

/// Text as one word for a POSIX shell.
pub fn shell_word(text: &str) -> String {
    let is_plain = !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "+,-./:=_".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
