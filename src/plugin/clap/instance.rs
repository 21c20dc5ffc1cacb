//! What the host holds of a plugin: nice-plug's, with its state passed through a [`Keeper`].

use std::ffi::{c_char, c_void};
use std::sync::Arc;

use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::stream::{clap_istream, clap_ostream};
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::{Wrapper, clap_host, clap_plugin};

use super::is_id;
use crate::plugin::refused_state::Keeper;

static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };

#[repr(C)]
pub struct Instance {
    /// First, so that the host's pointer to it is one to the whole. The wrapper's functions find
    /// the wrapper by its `plugin_data`, so they serve in this copy too.
    outer: clap_plugin,
    inner: clap_plugin,
    keeper: Keeper,
}

impl Instance {
    /// # Safety
    /// `host` is as the factory is given it.
    pub unsafe fn create<P: ClapPlugin>(host: *const clap_host) -> *const clap_plugin {
        // SAFETY: the caller has promised it. The wrapper's `destroy` takes this reference back.
        let inner = unsafe { *(*Arc::into_raw(Wrapper::<P>::new(host))).clap_plugin.as_ptr() };
        let outer = clap_plugin { destroy: Some(destroy), get_extension: Some(get_extension), ..inner };
        Box::into_raw(Box::new(Self { outer, inner, keeper: Keeper::of_newest_plugin() })).cast()
    }

    /// # Safety
    /// `id` is a C string.
    unsafe fn inner_extension(&self, id: *const c_char) -> *const c_void {
        // SAFETY: the wrapper is alive as long as this is.
        self.inner.get_extension.map_or(std::ptr::null(), |get| unsafe { get(&self.inner, id) })
    }

    fn inner_state(&self) -> Option<&clap_plugin_state> {
        // SAFETY: the extension with this ID has this type, and lives in the wrapper.
        unsafe { self.inner_extension(CLAP_EXT_STATE.as_ptr()).cast::<clap_plugin_state>().as_ref() }
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host gives up the pointer that `create` made.
    unsafe {
        let instance = Box::from_raw(plugin.cast::<Instance>().cast_mut());
        instance.inner.destroy.into_iter().for_each(|destroy| destroy(&instance.inner));
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host gives the pointer that `create` made, and an ID.
    unsafe {
        if is_id(id, CLAP_EXT_STATE) {
            (&raw const STATE).cast()
        } else {
            (*plugin.cast::<Instance>()).inner_extension(id)
        }
    }
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the host gives the pointer that `create` made, and its stream.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        let Some(write) = stream.as_ref().and_then(|stream| stream.write) else { return false };
        let write = |bytes: &[u8]| write(stream, bytes.as_ptr().cast(), bytes.len() as u64).max(0) as usize;
        instance.keeper.give_back(write).unwrap_or_else(|| {
            instance
                .inner_state()
                .and_then(|state| state.save)
                .is_some_and(|save| save(&instance.inner, stream))
        })
    }
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host gives the pointer that `create` made, and its stream. The tap outlives its use.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        let Some(read) = stream.as_ref().and_then(|stream| stream.read) else { return false };
        let mut tap = Tap { stream, read, seen: Vec::new() };
        let tapped = clap_istream { ctx: (&raw mut tap).cast(), read: Some(read_through_tap) };
        let load = instance.inner_state().and_then(|state| state.load);
        let is_loaded = load.is_some_and(|load| load(&instance.inner, &tapped));
        if !is_loaded {
            let rest =
                |room: &mut [u8]| read(stream, room.as_mut_ptr().cast(), room.len() as u64).max(0) as usize;
            instance.keeper.keep(tap.seen, rest);
        }
        is_loaded
    }
}

/// Remembers what is read from the host's stream, which cannot be wound back.
struct Tap {
    stream: *const clap_istream,
    read: unsafe extern "C" fn(*const clap_istream, *mut c_void, u64) -> i64,
    seen: Vec<u8>,
}

unsafe extern "C" fn read_through_tap(tapped: *const clap_istream, room: *mut c_void, size: u64) -> i64 {
    // SAFETY: only `load` makes such a stream, and the host has filled as much as it says.
    unsafe {
        let tap = &mut *(*tapped).ctx.cast::<Tap>();
        let count = (tap.read)(tap.stream, room, size);
        if count > 0 {
            tap.seen.extend_from_slice(std::slice::from_raw_parts(
                room.cast(),
                (count as u64).min(size) as usize,
            ));
        }
        count
    }
}
