//! Passes the host's calls to nice-plug's wrapper, and corrects the few that it gets wrong.

use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::IBStream_::IStreamSeekMode_::kIBSeekSet;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IBStream, IBStreamTrait, IPlugView, IPluginBaseTrait, TBool, TUID, kInvalidArgument,
    kResultFalse, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};

use super::spare_outputs::SpareOutputs;
use crate::plugin::refused_state::Keeper;

/// VST3 carries MIDI in hidden parameters. nice-plug has 130 for each channel, with the highest IDs.
const CONTROLLERS: u32 = 130;
const FIRST_MIDI_ID: ParamID = (1 << 31) - 16 * CONTROLLERS;

pub struct Component<P: Vst3Plugin> {
    wrapper: Wrapper<P>,
    keeper: Keeper,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// The audio thread only ever tries this lock, which is free while the plugin is active.
    spare_outputs: Mutex<SpareOutputs>,
}

impl<P: Vst3Plugin> Default for Component<P> {
    fn default() -> Self {
        let wrapper = Wrapper::default();
        let keeper = Keeper::of_newest_plugin();
        Self { wrapper, keeper, handler: Mutex::default(), spare_outputs: Mutex::default() }
    }
}

impl<P: Vst3Plugin> Class for Component<P> {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

/// The channel and the controller that a hidden parameter carries.
fn midi_controller(id: ParamID) -> Option<(u32, u32)> {
    let index = id.checked_sub(FIRST_MIDI_ID).filter(|&index| index < 16 * CONTROLLERS)?;
    Some((index / CONTROLLERS, index % CONTROLLERS))
}

/// A host that sends a controller's default or reported value back must not mute or bend the notes.
fn at_rest((_, controller): (u32, u32)) -> ParamValue {
    match controller {
        7 | 11 | 98..=101 => 1.0,
        10 | 129 => 0.5,
        _ => 0.0,
    }
}

macro_rules! pass_on {
    ($interface:ident { $(fn $method:ident($($argument:ident: $kind:ty),*) -> $answer:ty;)* }) => {
        $(unsafe fn $method(&self, $($argument: $kind),*) -> $answer {
            // SAFETY: the host's promises are the same.
            unsafe { $interface::$method(&self.wrapper, $($argument),*) }
        })*
    };
}

impl<P: Vst3Plugin> IPluginBaseTrait for Component<P> {
    pass_on!(IPluginBaseTrait {
        fn initialize(context: *mut FUnknown) -> tresult;
        fn terminate() -> tresult;
    });
}

impl<P: Vst3Plugin> IComponentTrait for Component<P> {
    pass_on!(IComponentTrait {
        fn getControllerClassId(class: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> i32;
        fn getBusInfo(media: MediaType, direction: BusDirection, index: i32, info: *mut BusInfo) -> tresult;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, index: i32, on: TBool) -> tresult;
        fn setActive(on: TBool) -> tresult;
    });

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the host gives its stream or null, and each call is given room for its answer.
        unsafe {
            let Some(stream) = ComRef::from_raw(state) else { return kInvalidArgument };
            let mut start = 0;
            stream.tell(&mut start);
            let result = IComponentTrait::setState(&self.wrapper, state);
            if result != kResultOk && stream.seek(start, kIBSeekSet as i32, null_mut()) == kResultOk {
                self.keeper.keep(Vec::new(), |room| {
                    let mut count = 0;
                    stream.read(room.as_mut_ptr().cast(), room.len() as i32, &mut count);
                    count.max(0) as usize
                });
            }
            result
        }
    }

    unsafe fn getState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the host gives its stream or null, and only reads the bytes that it is given.
        unsafe {
            let Some(stream) = ComRef::from_raw(state) else { return kInvalidArgument };
            let written = self.keeper.give_back(|bytes| {
                let mut count = 0;
                stream.write(bytes.as_ptr().cast_mut().cast(), bytes.len() as i32, &mut count);
                count.max(0) as usize
            });
            match written {
                Some(true) => kResultOk,
                Some(false) => kResultFalse,
                None => IComponentTrait::getState(&self.wrapper, state),
            }
        }
    }
}

impl<P: Vst3Plugin> IEditControllerTrait for Component<P> {
    pass_on!(IEditControllerTrait {
        fn setState(state: *mut IBStream) -> tresult;
        fn getState(state: *mut IBStream) -> tresult;
        fn getParameterCount() -> i32;
        fn getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        fn normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        fn setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
        fn createView(name: FIDString) -> *mut IPlugView;
    });

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host gives its handler or null.
        unsafe {
            *self.handler.lock().unwrap_or_else(PoisonError::into_inner) =
                ComRef::from_raw(handler).map(|handler| handler.to_com_ptr());
            self.wrapper.setComponentHandler(handler)
        }
    }

    /// A state has been loaded. Hosts built on JUCE, such as pedalboard, put the old values back after
    /// a preset unless they are told. They are known by a handler that is the application too. Others
    /// read the values by themselves, and Ardour 7 deadlocks if it is told.
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        let handler = self.handler.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if let Some(handler) = handler.filter(|handler| handler.cast::<IHostApplication>().is_some()) {
            // SAFETY: we hold a reference to the handler, and this is the thread that may call it.
            unsafe { handler.restartComponent(RestartFlags_::kParamValuesChanged) };
        }
        kResultOk
    }

    /// Hosts know the MIDI parameters by titles that start with "MIDI CC", and pass over them.
    unsafe fn getParameterInfo(&self, index: i32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host gives room for the answer, which the wrapper fills if it succeeds.
        let (result, info) = unsafe {
            let result = self.wrapper.getParameterInfo(index, info);
            (result, (result == kResultOk).then(|| &mut *info))
        };
        if let Some(info) = info
            && let Some((channel, controller)) = midi_controller(info.id)
        {
            let title = format!("MIDI CC {channel}|{controller}\0");
            info.title.iter_mut().zip(title.bytes()).for_each(|(unit, byte)| *unit = byte.into());
            (info.shortTitle, info.defaultNormalizedValue) = (info.title, at_rest((channel, controller)));
        }
        result
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        // SAFETY: the host's promises are the same.
        midi_controller(id).map_or_else(|| unsafe { self.wrapper.getParamNormalized(id) }, at_rest)
    }
}

impl<P: Vst3Plugin> IAudioProcessorTrait for Component<P> {
    pass_on!(IAudioProcessorTrait {
        fn setBusArrangements(inputs: *mut u64, input_count: i32, outputs: *mut u64, output_count: i32) -> tresult;
        fn getBusArrangement(direction: BusDirection, index: i32, speakers: *mut u64) -> tresult;
        fn canProcessSampleSize(size: i32) -> tresult;
        fn getLatencySamples() -> u32;
        fn setProcessing(on: TBool) -> tresult;
        fn getTailSamples() -> u32;
    });

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host gives its setup.
        unsafe {
            let has_extra_outputs = !P::AUDIO_IO_LAYOUTS[0].aux_output_ports.is_empty();
            if let Some(setup) = setup.as_ref().filter(|_| has_extra_outputs) {
                *self.spare_outputs.lock().unwrap_or_else(PoisonError::into_inner) =
                    SpareOutputs::new(setup.maxSamplesPerBlock.max(0) as usize);
            }
            // Twice, because the wrapper pairs each setup with the offline mode of the one before.
            self.wrapper.setupProcessing(setup);
            self.wrapper.setupProcessing(setup)
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's promises are the same, and the spare outputs keep them.
        unsafe {
            match (self.spare_outputs.try_lock(), data.as_ref()) {
                (Ok(mut spare), Some(&data)) => spare.process(data, |data| self.wrapper.process(data)),
                _ => self.wrapper.process(data),
            }
        }
    }
}

impl<P: Vst3Plugin> IMidiMappingTrait for Component<P> {
    pass_on!(IMidiMappingTrait {
        fn getMidiControllerAssignment(bus: i32, channel: i16, number: CtrlNumber, id: *mut ParamID) -> tresult;
    });
}

impl<P: Vst3Plugin> INoteExpressionControllerTrait for Component<P> {
    pass_on!(INoteExpressionControllerTrait {
        fn getNoteExpressionCount(bus: i32, channel: i16) -> i32;
        fn getNoteExpressionInfo(bus: i32, channel: i16, index: i32, info: *mut NoteExpressionTypeInfo) -> tresult;
        fn getNoteExpressionStringByValue(bus: i32, channel: i16, id: u32, value: f64, text: *mut String128) -> tresult;
        fn getNoteExpressionValueByString(bus: i32, channel: i16, id: u32, text: *const TChar, value: *mut f64) -> tresult;
    });
}

impl<P: Vst3Plugin> IProcessContextRequirementsTrait for Component<P> {
    pass_on!(IProcessContextRequirementsTrait {
        fn getProcessContextRequirements() -> u32;
    });
}

impl<P: Vst3Plugin> IUnitInfoTrait for Component<P> {
    pass_on!(IUnitInfoTrait {
        fn getUnitCount() -> i32;
        fn getUnitInfo(index: i32, info: *mut UnitInfo) -> tresult;
        fn getProgramListCount() -> i32;
        fn getProgramListInfo(index: i32, info: *mut ProgramListInfo) -> tresult;
        fn getProgramName(list: ProgramListID, index: i32, name: *mut String128) -> tresult;
        fn getProgramInfo(list: ProgramListID, index: i32, key: CString, value: *mut String128) -> tresult;
        fn hasProgramPitchNames(list: ProgramListID, index: i32) -> tresult;
        fn getProgramPitchName(list: ProgramListID, index: i32, pitch: i16, name: *mut String128) -> tresult;
        fn getSelectedUnit() -> UnitID;
        fn selectUnit(id: UnitID) -> tresult;
        fn getUnitByBus(media: MediaType, direction: BusDirection, bus: i32, channel: i32, id: *mut UnitID) -> tresult;
        fn setUnitProgramData(list: i32, index: i32, data: *mut IBStream) -> tresult;
    });
}
