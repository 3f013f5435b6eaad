//! The plugin's entry points, as a library that a DAW can load.
//!
//! It is a package of its own for its name: with MSVC, a library and a program that are both called
//! `fretshift` would write the same `fretshift.pdb`. `bundler.toml` gives the bundles their name.

use fretshift_formats as _;
