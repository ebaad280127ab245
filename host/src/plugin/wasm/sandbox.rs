//! What holds a component in, whatever its interface version: memory, time, and an empty WASI.

use std::sync::OnceLock;
use std::thread;
use std::time::Duration;

use stepflow_diagnostic::Diagnostic;
use wasmtime::component::{Component, Linker, Resource, ResourceTable};
use wasmtime::{Config, Engine, ResourceLimiter, Store, Trap};
use wasmtime_wasi::p2::DynPollable;
use wasmtime_wasi::p2::pipe::MemoryOutputPipe;
use wasmtime_wasi::{HostWallClock, WasiCtx, WasiCtxView, WasiView};

use crate::parallel::PLUGIN_STACK_BYTES;
use crate::plugin::Call;

const TICKS_PER_SECOND: u64 = 10;
const MOST_TABLE_ELEMENTS: usize = 1 << 20;
const MOST_BYTES_PER_HOST_CALL: usize = 1 << 30;
const MOST_PRINTED_BYTES: usize = 1 << 20;

/// The state of one instance. `T` is its adapter's.
pub struct Guest<T> {
    pub call: Call,
    pub adapter: T,
    memory: u64,
    wasi: Option<Wasi>,
}

struct Wasi {
    context: WasiCtx,
    table: ResourceTable,
    printed: MemoryOutputPipe,
}

pub fn engine() -> Result<&'static Engine, &'static wasmtime::Error> {
    static ENGINE: OnceLock<wasmtime::Result<Engine>> = OnceLock::new();
    let start = || {
        let mut config = Config::new();
        config
            .epoch_interruption(true)
            .generate_address_map(false)
            .native_unwind_info(cfg!(windows));
        config.max_wasm_stack(PLUGIN_STACK_BYTES).async_stack_size(PLUGIN_STACK_BYTES + 1);
        let engine = Engine::new(&config)?;
        let ticking = engine.clone();
        thread::spawn(move || {
            loop {
                thread::sleep(Duration::from_millis(1000 / TICKS_PER_SECOND));
                ticking.increment_epoch();
            }
        });
        Ok(engine)
    };
    ENGINE.get_or_init(start).as_ref()
}

/// A linker with WASI, if the component's language needs it to start. It grants nothing.
pub fn linker<T: Send + 'static>(component: &Component) -> wasmtime::Result<Linker<Guest<T>>> {
    let (engine, ty) = (component.engine(), component.component_type());
    let mut linker = Linker::<Guest<T>>::new(engine);
    let imports: Vec<_> = ty.imports(engine).map(|(name, _)| name).collect();
    if imports.iter().any(|name| name.starts_with("wasi:")) {
        wasmtime_wasi::p2::add_to_linker_sync(&mut linker)?;
    }
    // The time limit cannot interrupt a sleep, so this clock stands still and cannot be waited for.
    for name in imports.iter().filter(|name| name.starts_with("wasi:clocks/monotonic-clock@")) {
        let mut clock = linker.allow_shadowing(true).instance(name)?;
        clock.func_wrap("now", |_, ()| Ok((0_u64,)))?;
        clock.func_wrap("resolution", |_, ()| Ok((1_u64,)))?;
        for wait in ["subscribe-instant", "subscribe-duration"] {
            clock.func_wrap(
                wait,
                |store, (_,): (u64,)| -> wasmtime::Result<(Resource<DynPollable>,)> {
                    Err(store.data().call.misuse("tries to sleep").into())
                },
            )?;
        }
    }
    Ok(linker)
}

/// Does `work` in a fresh store, within the call's limits.
pub fn enter<T: Default + Send + 'static>(
    engine: &Engine,
    call: Call,
    work: impl FnOnce(&mut Store<Guest<T>>) -> wasmtime::Result<()>,
) -> (Call, Result<(), Diagnostic>) {
    let ticks = call.setup.limits.plugin_seconds.most.saturating_mul(TICKS_PER_SECOND);
    let mut store =
        Store::new(engine, Guest { call, adapter: T::default(), memory: 0, wasi: None });
    store.limiter(|guest| guest);
    store.set_epoch_deadline(ticks.min(u64::MAX / 2) + 1);
    store.set_hostcall_fuel(MOST_BYTES_PER_HOST_CALL);
    let ending = work(&mut store);
    let Guest { mut call, wasi, .. } = store.into_data();
    let printed = wasi.map(|wasi| wasi.printed.contents()).unwrap_or_default();
    let printed = String::from_utf8_lossy(&printed);
    let logged = printed.lines().try_for_each(|line| call.log(line));
    let ending = ending.map_err(|error| explain(error, &call, &printed));
    (call, ending.and(logged))
}

fn explain(error: wasmtime::Error, call: &Call, printed: &str) -> Diagnostic {
    if let Some(diagnostic) = error.downcast_ref::<Diagnostic>() {
        return diagnostic.clone();
    }
    if error.downcast_ref() == Some(&Trap::Interrupt) {
        return call.setup.limits.plugin_seconds.exceeded_by(&call.caller);
    }
    tracing::debug!("{error:?}");
    // Python prints its traceback before it traps.
    let last_words: Vec<_> = printed.lines().rev().take(12).collect();
    let last_words: String = last_words.iter().rev().flat_map(|line| ["\n", line]).collect();
    let mut crash = call.misuse(format_args!("has crashed: {}{last_words}", error.root_cause()));
    crash.code = "plugin.trap".into();
    crash
}

impl<T: Send> ResourceLimiter for Guest<T> {
    fn memory_growing(
        &mut self,
        current: usize,
        desired: usize,
        _: Option<usize>,
    ) -> wasmtime::Result<bool> {
        self.memory = self.memory.saturating_add((desired - current) as u64);
        let subject = format_args!("the memory of {}", self.call.caller);
        self.call.setup.limits.plugin_memory.check(self.memory, subject)?;
        Ok(true)
    }

    fn table_growing(
        &mut self,
        current: usize,
        desired: usize,
        most: Option<usize>,
    ) -> wasmtime::Result<bool> {
        let bytes = |elements: usize| elements * size_of::<usize>();
        Ok(desired <= MOST_TABLE_ELEMENTS
            && self.memory_growing(bytes(current), bytes(desired), most)?)
    }
}

impl<T: Send> WasiView for Guest<T> {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        let wasi = self.wasi.get_or_insert_with(|| Wasi::new(self.call.setup.timestamp));
        WasiCtxView { ctx: &mut wasi.context, table: &mut wasi.table }
    }
}

impl Wasi {
    /// No files, network or environment; the clock shows the run's timestamp.
    fn new(timestamp: u64) -> Self {
        let printed = MemoryOutputPipe::new(MOST_PRINTED_BYTES);
        let mut builder = WasiCtx::builder();
        builder.allow_tcp(false).allow_udp(false).allow_ip_name_lookup(false);
        builder.stdout(printed.clone()).stderr(printed.clone()).wall_clock(StoppedClock(timestamp));
        builder.insecure_random_seed(0);
        Self { context: builder.build(), table: ResourceTable::new(), printed }
    }
}

struct StoppedClock(u64);

impl HostWallClock for StoppedClock {
    fn resolution(&self) -> Duration {
        Duration::from_secs(1)
    }

    fn now(&self) -> Duration {
        Duration::from_secs(self.0)
    }
}
