/** Each label in English and in Korean. */
const LABELS = {
  tree: ["Tree", "구조"],
  details: ["Details", "속성"],
  findings: ["Findings", "변환 결과"],
  layers: ["Layers", "레이어"],
  texts: ["Text", "문자"],
  types: ["Types", "유형"],
  groups: ["Groups", "그룹"],
  relations: ["Relations", "관계"],
  others: ["Other items", "기타 항목"],
  elements: ["Elements", "요소"],
  triangles: ["Triangles", "삼각형"],
  instances: ["Instances", "인스턴스"],
  allTypes: ["All types", "모든 유형"],
  searchItems: ["Name, type, GlobalId or value", "이름, 유형, GlobalId, 값 검색"],
  searchLayers: ["Filter layers", "레이어 검색"],
  searchTexts: ["Find text", "문자 검색"],
  searchTypes: ["Filter types", "유형 검색"],
  searchInstances: ["#number or value", "#번호 또는 값 검색"],
  nothingFound: ["Nothing found", "결과가 없습니다"],
  fit: ["Fit", "화면 맞춤"],
  plan: ["Plan", "평면"],
  hide: ["Hide", "숨기기"],
  isolate: ["Isolate", "단독 표시"],
  showAll: ["Show all", "모두 표시"],
  hideAll: ["Hide all", "모두 숨기기"],
  section: ["Section", "단면"],
  flip: ["Flip", "뒤집기"],
  measure: ["Measure", "거리 측정"],
  darkPaper: ["Dark paper", "어두운 배경"],
  colourByType: ["Colour by type", "유형별 색상"],
  colourByThis: ["Colour by this property", "이 속성으로 색상 구분"],
  noValue: ["No value", "값 없음"],
  close: ["Close", "닫기"],
  shown: ["Shown", "표시"],
  space: ["Model space or sheet", "모형 공간 또는 배치"],
  modelSpace: ["Model space", "모형 공간"],
  picture: ["View", "보기"],
  attributes: ["Attributes", "기본 속성"],
  blockAttributes: ["Block attributes", "블록 속성"],
  materials: ["Materials", "재료"],
  classifications: ["Classifications", "분류"],
  members: ["Members", "구성원"],
  definedBy: ["Type", "유형"],
  partOf: ["Part of", "상위 항목"],
  units: ["Units", "단위"],
  georeference: ["Georeference", "좌표 참조"],
  schema: ["Schema", "스키마"],
  referrers: ["Referred to by", "이 인스턴스를 참조하는 곳"],
  missing: ["missing", "없음"],
  more: ["More", "더 보기"],
  line: ["Line", "줄"],
  note: ["Note", "참고"],
  warning: ["Warning", "경고"],
  dropped: ["Dropped", "누락"],
  approximated: ["Approximated", "근사"],
  noFindings: [
    "The conversion reported no loss and no warning.",
    "변환 중 손실이나 경고가 없었습니다.",
  ],
  selectHint: ["Select something to see its attributes.", "항목을 선택하면 속성이 표시됩니다."],
  measureHint: [
    "Click two points. They snap to corners.",
    "두 점을 클릭하세요. 가까운 꼭짓점에 맞춰집니다.",
  ],
  sceneHint: [
    "Drag to orbit · right-drag to pan · scroll to zoom · double-click to fit",
    "끌기: 회전 · 오른쪽 끌기: 이동 · 휠: 확대/축소 · 두 번 클릭: 화면 맞춤",
  ],
  drawingHint: [
    "Drag to pan · scroll to zoom · click to select",
    "끌기: 이동 · 휠: 확대/축소 · 클릭: 선택",
  ],
  noWebGl: [
    "This browser has no WebGL, so the shapes cannot be drawn. The tree and the properties work.",
    "이 브라우저에서는 WebGL을 쓸 수 없어 형상을 그릴 수 없습니다. 구조와 속성은 볼 수 있습니다.",
  ],
  noShapes: ["This model has no shapes.", "이 모델에는 형상이 없습니다."],
  noSchema: [
    "The schema was not loaded, so attributes are numbered. Convert with --schema to name them.",
    "스키마가 없어 속성을 번호로 표시합니다. --schema 옵션으로 변환하면 이름이 표시됩니다.",
  ],
  loading: ["Loading…", "불러오는 중…"],
  broken: [
    "This page cannot be shown. The file may be incomplete, or the browser too old.",
    "페이지를 표시할 수 없습니다. 파일이 손상되었거나 브라우저가 오래되었을 수 있습니다.",
  ],
} satisfies Record<string, [string, string]>;

export type Label = keyof typeof LABELS;

const known = navigator.languages.find((tag) => /^(en|ko)\b/.test(tag));
export const language = known?.startsWith("ko") ? "ko" : "en";

export function say(label: Label): string {
  return LABELS[label][language === "ko" ? 1 : 0];
}

export function counted(count: number): string {
  return count.toLocaleString(language);
}

/** Without the noise in the last digits of a computed number. */
export function decimal(number: number): string {
  return `${Number.isInteger(number) ? number : Number(number.toPrecision(12))}`;
}

/** Puts "Wall 2" before "Wall 10". */
export const naturally = new Intl.Collator(language, { numeric: true }).compare;
