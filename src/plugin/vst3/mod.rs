//! The VST3 entry points. They stand in for nice-plug's, to put [`Component`] around its wrapper.

// The names are those of the VST3 interfaces.
#![allow(non_snake_case)]

mod component;
mod spare_outputs;

use std::ffi::c_void;

use component::Component;
use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

use super::Ingot;

struct Factory([PluginInfo; 2]);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl Factory {
    /// # Safety
    /// `answer` is null or can be written to.
    unsafe fn describe<T>(&self, index: i32, answer: *mut T, describe: fn(&PluginInfo) -> T) -> tresult {
        let Some(plugin) = self.0.get(index as usize).filter(|_| !answer.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: the caller has promised it.
        unsafe { answer.write(describe(plugin)) };
        kResultOk
    }
}

fn instance<const MULTI: bool>() -> Option<ComPtr<FUnknown>> {
    ComWrapper::new(Component::<Ingot<MULTI>>::default()).to_com_ptr()
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { self.describe(0, info, PluginInfo::create_factory_info) }
    }

    unsafe fn countClasses(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { self.describe(index, info, PluginInfo::create_class_info) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: a class ID has 16 bytes.
        let class = unsafe { class.cast::<[u8; 16]>().as_ref() }
            .filter(|_| !interface.is_null() && !object.is_null());
        let index = self.0.iter().position(|plugin| Some(plugin.cid) == class);
        let Some(unknown) = index.and_then(|index| [instance::<false>, instance::<true>][index]()) else {
            return kInvalidArgument;
        };
        // SAFETY: the object is alive, and the host gives an interface's ID and room for the answer.
        unsafe { ((*(*unknown.as_ptr()).vtbl).queryInterface)(unknown.as_ptr(), interface.cast(), object) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { self.describe(index, info, PluginInfo::create_class_info_2) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { self.describe(index, info, PluginInfo::create_class_info_unicode) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let factory =
        Factory([PluginInfo::for_plugin::<Ingot<false>>(), PluginInfo::for_plugin::<Ingot<true>>()]);
    ComWrapper::new(factory).to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw)
}

/// Hosts insist on these two, by each system's names, though there is nothing to set up.
macro_rules! module_hooks {
    ($entry:ident($($handle:ty)?), $exit:ident) => {
        #[unsafe(no_mangle)]
        extern "system" fn $entry($(_: $handle)?) -> bool {
            true
        }

        #[unsafe(no_mangle)]
        extern "system" fn $exit() -> bool {
            true
        }
    };
}

#[cfg(all(unix, not(target_os = "macos")))]
module_hooks!(ModuleEntry(*mut c_void), ModuleExit);
#[cfg(target_os = "macos")]
module_hooks!(bundleEntry(*mut c_void), bundleExit);
#[cfg(windows)]
module_hooks!(InitDll(), ExitDll);
