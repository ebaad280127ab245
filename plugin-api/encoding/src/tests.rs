use encoding_rs::WINDOWS_1251;

use super::*;

fn guessed(text: &str, actual: &'static Encoding, declared: Option<&'static Encoding>) -> String {
    let bytes = actual.encode(text).0;
    guess([&*bytes], declared).decode(&bytes).0.into_owned()
}

#[test]
fn a_word_is_enough_without_a_declaration() {
    let words: [(_, &[_]); 6] = [
        (EUC_KR, &["거실", "벽", "창호", "1층 평면도", "철근 콘크리트 D13", "면적 84㎡"]),
        (SHIFT_JIS, &["平面図", "壁", "寸法", "コンクリート", "通り芯", "ｺﾝｸﾘｰﾄ壁"]),
        (GBK, &["平面图", "钢筋混凝土", "轴线", "卫生间"]),
        (BIG5, &["平面圖", "鋼筋混凝土", "一樓"]),
        (WINDOWS_1252, &["Küche", "Größe", "20°C", "Ø25 ±0.5", "m²", "façade", "Elevação"]),
        (UTF_8, &["거실", "平面図", "é", "Größe", "План"]),
    ];
    for (encoding, words) in words {
        for word in words {
            assert_eq!(guessed(word, encoding, None), *word);
            assert_eq!(guessed(word, encoding, Some(WINDOWS_1252)), *word);
        }
    }
}

#[test]
fn a_declaration_settles_what_is_ambiguous() {
    let doors = GBK.encode("门1 门2 门3 门4 门5 门6").0;
    assert_eq!(guess(doors.split(|&byte| byte == b' '), Some(GBK)), GBK);
    assert_eq!(guessed("図é図é図é", GBK, Some(GBK)), "図é図é図é");
    assert_eq!(guessed("门", GBK, Some(GBK)), "门");
    assert_eq!(guessed("ｺﾝｸﾘｰﾄ", SHIFT_JIS, Some(SHIFT_JIS)), "ｺﾝｸﾘｰﾄ");
    assert_eq!(guessed("ПЛАН этажа", WINDOWS_1251, Some(WINDOWS_1251)), "ПЛАН этажа");
}

#[test]
fn evidence_outweighs_a_declaration() {
    for declared in [GBK, SHIFT_JIS, UTF_8] {
        assert_eq!(guessed("지하 주차장 평면도", EUC_KR, Some(declared)), "지하 주차장 평면도");
    }
    assert_eq!(guessed("一階平面図", SHIFT_JIS, Some(EUC_KR)), "一階平面図");
    assert_eq!(guessed("평면도", UTF_8, Some(EUC_KR)), "평면도");
}

#[test]
fn unicode_is_read_with_a_mark_or_without() {
    for text in ["name,층\n", "\u{feff}name,층\n"] {
        let little: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [&little, &big, text.as_bytes()] {
            assert_eq!(decode(bytes).0, "name,층\n");
        }
    }
    assert_eq!(decode(b""), ("".into(), UTF_8));
}

#[test]
fn labels_of_windows_and_of_the_web_are_known() {
    for label in ["cp949", "ANSI_949", "euc-kr", "MS949", "949", name(EUC_KR)] {
        assert_eq!(named(label), Some(EUC_KR), "{label}");
    }
    assert_eq!(named("dos932"), Some(SHIFT_JIS));
    assert_eq!(named("ansi_1251"), Some(WINDOWS_1251));
    assert_eq!(named("klingon"), None);
}

#[test]
fn a_word_or_two_in_a_schema_are_enough() {
    for (words, encoding) in [
        ("도면", EUC_KR),
        ("지하 주차장", EUC_KR),
        ("図面", SHIFT_JIS),
        ("一階平面図 表示", SHIFT_JIS),
        ("café", WINDOWS_1252),
    ] {
        for text in [format!("'{words}'"), format!("# {words}\r\nname = '{words}'")] {
            assert_eq!(decode(&encoding.encode(&text).0), (text.as_str().into(), encoding));
        }
    }
}
