use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_dictionary::{Dictionary, EntityId};

use crate::bookmarks::Bookmarks;
use crate::source::ID_BLOCK;
use crate::{Id, Instance, Kind, Location, Page, Record, Signature, Source};

/// [`Model::trim`] lets go of the pages once they pass this size.
const CACHED_PAGE_BYTES: usize = 64 << 20;
const CACHED_ID_BLOCKS: usize = 8192;

/// A model to read. Pages are fetched when first touched, and kept until [`trim`](Self::trim).
pub struct Model {
    source: Arc<dyn Source>,
    input: u32,
    schema_name: Option<String>,
    dictionary: Option<Arc<Dictionary>>,
    kinds: Vec<Kind>,
    kind_indexes: FxHashMap<Signature, usize>,
    header: OnceCell<Option<Arc<Page>>>,
    pages: Vec<OnceCell<BoundPage>>,
    cached_bytes: Cell<usize>,
    id_blocks: RefCell<FxHashMap<u64, Vec<Location>>>,
    pub(crate) bookmarks: Bookmarks,
}

struct BoundPage {
    page: Arc<Page>,
    /// For each signature of the page, its index in the model's kinds.
    kinds: Vec<usize>,
}

impl Model {
    /// `input` is the model's position among the inputs of its step, as origins will name it.
    #[doc(hidden)]
    pub fn new(source: Arc<dyn Source>, dictionary: Option<Arc<Dictionary>>, input: u32) -> Self {
        let catalog = source.catalog();
        let kinds: Vec<_> = (catalog.kinds.into_iter().enumerate())
            .map(|(at, (signature, count))| Kind::new(at, signature, count, dictionary.as_deref()))
            .collect();
        Self {
            source,
            input,
            schema_name: catalog.schema_name,
            dictionary,
            kind_indexes: kinds.iter().map(|k| (k.signature().clone(), k.index())).collect(),
            kinds,
            header: OnceCell::new(),
            pages: (0..catalog.pages).map(|_| OnceCell::new()).collect(),
            cached_bytes: Cell::new(0),
            id_blocks: RefCell::default(),
            bookmarks: Bookmarks::new(),
        }
    }

    /// The schema that the model says it has, known to the host or not.
    pub fn schema_name(&self) -> Option<&str> {
        self.schema_name.as_deref()
    }

    /// Fails, with advice for the user, if the host does not have the model's schema.
    pub fn dictionary(&self) -> Result<&Arc<Dictionary>> {
        self.dictionary.as_ref().ok_or_else(|| {
            let message = match self.schema_name() {
                Some(name) => format!("the schema `{name}` is not loaded"),
                None => "the model names no schema".into(),
            };
            Diagnostic::error("schema.missing", message)
                .hint("give its EXPRESS file with `--schema`, or in the pipeline's `schemas`")
        })
    }

    /// Its position among the inputs of the step.
    pub fn input(&self) -> u32 {
        self.input
    }

    pub fn kinds(&self) -> &[Kind] {
        &self.kinds
    }

    pub fn instance_count(&self) -> u64 {
        self.kinds.iter().map(Kind::count).sum()
    }

    /// The entities of the header section, if the model came from a Part 21 file.
    pub fn header(&self) -> impl Iterator<Item = Record<'_>> {
        self.header.get_or_init(|| self.source.header()).iter().flat_map(|page| page.records())
    }

    #[inline]
    pub fn get(&self, id: Id) -> Option<Instance<'_>> {
        let location = self.locate(id);
        let (page, record) = location.page_and_record()?;
        let bound = self.page(page);
        Some(self.bind(bound, location, bound.page.record(record)?))
    }

    /// Every instance, in the order in which they were read or made.
    pub fn instances(&self) -> impl Iterator<Item = Instance<'_>> {
        (0..self.page_count()).flat_map(|page| self.instances_on_page(page))
    }

    /// The instances of an entity and of its subtypes, in model order.
    pub fn instances_of<E: Into<EntityId>>(
        &self,
        entity: E,
    ) -> impl Iterator<Item = Instance<'_>> + use<'_, E> {
        let entity = entity.into();
        self.instances_where(move |kind| kind.is_a(entity))
    }

    /// The instances of the chosen kinds, in model order. Other pages are not fetched.
    pub fn instances_where<F: FnMut(&Kind) -> bool>(
        &self,
        choose: F,
    ) -> impl Iterator<Item = Instance<'_>> + use<'_, F> {
        let (chosen, pages) = self.pages_where(choose);
        (pages.into_iter())
            .flat_map(|page| self.instances_on_page(page as usize))
            .filter(move |instance| chosen[instance.kind().index()])
    }

    /// [`instances_where`](Self::instances_where), with a [`trim`](Self::trim) after each page.
    pub fn for_each_where(
        &mut self,
        choose: impl FnMut(&Kind) -> bool,
        mut visit: impl FnMut(Instance),
    ) {
        let (chosen, pages) = self.pages_where(choose);
        for page in pages {
            let instances = self.instances_on_page(page as usize);
            instances.filter(|instance| chosen[instance.kind().index()]).for_each(&mut visit);
            self.trim();
        }
    }

    /// The instances that refer to `id`, each once, in model order.
    pub fn referrers(&self, id: Id) -> impl Iterator<Item = Instance<'_>> {
        self.source.referrers(id).into_iter().filter_map(|referrer| self.get(referrer))
    }

    /// Pages are the natural unit for shards, and for streaming with [`trim`](Self::trim).
    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    pub fn instances_on_page(&self, page: usize) -> impl ExactSizeIterator<Item = Instance<'_>> {
        let bound = self.page(page);
        let records = bound.page.records().enumerate();
        records.map(move |(index, record)| self.bind(bound, Location::new(page, index), record))
    }

    /// Lets go of the fetched pages if they have grown large. Call it between units of work,
    /// and the model may be larger than the plugin's memory.
    pub fn trim(&mut self) {
        if self.cached_bytes.get() > CACHED_PAGE_BYTES {
            self.pages.fill_with(OnceCell::new);
            self.cached_bytes.set(0);
        }
    }

    /// For each kind whether it is chosen, and the pages that hold a chosen one.
    fn pages_where(&self, choose: impl FnMut(&Kind) -> bool) -> (Vec<bool>, Vec<u32>) {
        let chosen: Vec<bool> = self.kinds.iter().map(choose).collect();
        let indexes: Vec<u32> = (0..chosen.len() as u32).filter(|&k| chosen[k as usize]).collect();
        (chosen, self.source.pages_with(&indexes))
    }

    #[inline(always)]
    fn bind(&self, bound: &BoundPage, location: Location, record: Record) -> Instance<'_> {
        Instance { model: self, kind: &self.kinds[bound.kinds[record.signature_index()]], location }
    }

    #[inline(always)]
    pub(crate) fn record(&self, location: Location) -> Record<'_> {
        let (page, record) = location.split();
        self.page(page).page.record(record).expect("an instance has a record")
    }

    #[inline(always)]
    fn page(&self, index: usize) -> &BoundPage {
        self.pages[index].get().unwrap_or_else(|| self.fetch_page(index))
    }

    #[cold]
    fn fetch_page(&self, index: usize) -> &BoundPage {
        self.pages[index].get_or_init(|| {
            let page = self.source.page(index as u32);
            self.cached_bytes.update(|bytes| bytes + page.bytes().len());
            let kinds = page.signatures().iter().map(|s| self.kind_indexes[s]).collect();
            BoundPage { page, kinds }
        })
    }

    #[inline(always)]
    fn locate(&self, Id(id): Id) -> Location {
        let (block, offset) = (id / ID_BLOCK as u64, (id % ID_BLOCK as u64) as usize);
        let known = self.id_blocks.borrow().get(&block).map(|locations| locations[offset]);
        known.unwrap_or_else(|| self.fetch_location(block, offset))
    }

    #[cold]
    fn fetch_location(&self, block: u64, offset: usize) -> Location {
        let mut blocks = self.id_blocks.borrow_mut();
        if blocks.len() >= CACHED_ID_BLOCKS {
            blocks.clear();
        }
        blocks.entry(block).or_insert(self.source.locate(block))[offset]
    }
}
