//! What each family of Linux calls the packages that are needed.

#[derive(Clone, Copy)]
pub struct Package {
    pub debian: &'static str,
    fedora: &'static str,
    arch: &'static str,
}

const fn package(debian: &'static str, fedora: &'static str, arch: &'static str) -> Package {
    Package { debian, fedora, arch }
}

const PYTHON: Package = package("python3-venv", "python3", "python");

/// The linker, the audio libraries, and what the editor loads.
pub const PLAYING: &[Package] = &[
    package("gcc", "gcc", "gcc"),
    package("libc6-dev", "glibc-devel", "glibc"),
    package("pkg-config", "pkgconf-pkg-config", "pkgconf"),
    package("libasound2-dev", "alsa-lib-devel", "alsa-lib"),
    // Both stand for the headers of any JACK, PipeWire's too.
    package("libjack-jackd2-dev", "'pkgconfig(jack)'", "jack"),
    package("libegl1", "libglvnd-egl", "libglvnd"),
    package("libgl1", "libglvnd-glx", "libglvnd"),
    package("libx11-xcb1", "libX11-xcb", "libx11"),
    package("libxcursor1", "libXcursor", "libxcursor"),
    package("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
];
/// A screen, a software renderer, a pointer, two sound servers and a terminal, for the tests that use real ones.
pub const TESTING: &[Package] = &[
    package("libgl1-mesa-dri", "mesa-dri-drivers", "mesa"),
    package("xvfb", "xorg-x11-server-Xvfb", "xorg-server-xvfb"),
    package("xdotool", "xdotool", "xdotool"),
    package("jackd2", "jack-audio-connection-kit", "jack2"),
    package("pipewire", "pipewire", "pipewire"),
    package("pipewire-jack", "pipewire-jack-audio-connection-kit", "pipewire-jack"),
    package("bsdutils", "/usr/bin/script", "util-linux"),
    PYTHON,
];
pub const COMPARING: &[Package] = &[
    PYTHON,
    package("rubberband-cli", "rubberband", "rubberband"),
    package("librubberband2", "rubberband-libs", "rubberband"),
];

/// On Debian the two JACKs exclude one another. Where this library is installed, the user has chosen JACK 1.
pub const JACK_1_LIBRARY: &str = "libjack0";
/// JACK 2's packages, each with JACK 1's that does its job.
pub const JACK_1: [(&str, &str); 2] = [("libjack-jackd2-dev", "libjack-dev"), ("jackd2", "jackd1")];

/// The systems on which packages are named, and left to the user to install.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Fedora,
    Arch,
}

impl Family {
    /// From the text of `/etc/os-release`.
    pub fn of(release: &str) -> Option<Self> {
        let ids =
            release.lines().filter_map(|line| line.strip_prefix("ID=").or(line.strip_prefix("ID_LIKE=")));
        ids.flat_map(|ids| ids.split([' ', '"', '\''])).find_map(|id| match id {
            "fedora" => Some(Self::Fedora),
            "arch" => Some(Self::Arch),
            _ => None,
        })
    }

    /// A line for the shell that installs these packages. Both programs ask before they change anything.
    pub fn command(self, packages: &[Package]) -> String {
        let (program, mut names): (&str, Vec<&str>) = match self {
            Self::Fedora => ("dnf install", packages.iter().map(|package| package.fedora).collect()),
            Self::Arch => ("pacman -S --needed", packages.iter().map(|package| package.arch).collect()),
        };
        names.dedup();
        format!("sudo {program} {}", names.join(" "))
    }
}
