"""From a file's bytes to its text."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.tables import words
from rdsa.tables.cells import quoted

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 200_000
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]+")
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1254": "Turkish",
    "cp949": "Korean",
    "gb18030": "Simplified Chinese",
    "cp932": "Japanese",
    "cp950": "Traditional Chinese",
    "cp1253": "Greek",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "mac_roman": "old Macintosh",
}
_HEADERS = words.MODELS | words.PERHAPS_MODELS | words.QUANTITIES | words.IDENTITIES
_HEADERS |= words.TOTAL_WORDS | words.DAY_HEADERS | words.ATTRIBUTES
# Spellings that no Western language has. Each is what another code page's letter turns into.
_NOT_WESTERN = re.compile(
    r"""
    [ýþðƒ]                                    # Turkish ı ş ğ, and Japanese kana
    | [ìòù](?=[^\W\d])                        # Czech ě ň ů: in Italian these end a word
    | (?<![^\W\d])[èìòùêæ](?=[^\W\d])(?<!ê)   # Czech č, Croatian ć at the start of a word
    | (?<=[aeoy])è | è(?=[aeiouyáí])          # č beside a vowel
    | è(?=[kn][aiouyáí]) | (?<=[^f][iu])è\b | (?<=[pk]r)êt\b
    | (?<=[aeiou])ø | ø(?=[aeiouáíé])         # Czech ř beside a vowel
    | (?<=[aeiouê])æ | æ(?=[aeiou])           # ć beside a vowel
    | ê(?![tmnlpcvsqd]) | ê(?=d[^e]|c[^h]|t[aky]|\b) | (?<=i)ê   # Polish ę
    | ñ(?![aeiouáéíóú])                       # Polish ń
    | œ(?![uil]) | ÿ | (?<![aeiouéó])ï        # Polish ś, Czech ď
    | ã(?![oe]|s?\b) | (?<![çmlh])ã\b | õ(?!e)    # Romanian ă, Hungarian ő
    | û(?![tlrcn]) | û(?=r[^e]|z)             # Hungarian ű
    | (?<=[^\W\dm])[³¹] | [³¹£¥¯¿ºª¼¾](?=[^\W\d]{2})(?<![¿ºª])   # Polish ł ą Ł Ż
    | (?<=[^\W\d])[¿¼¾] | (?<=[^\W\d]{2})[ºª] | (?<!\w)[ºª](?=[^\W\d])   # ż, Romanian ş
    | (?<![^\W\d])[^\W\d\x00-\x7fàéèøµ²³ºª½¼¾](?![^\W\d])   # A Cyrillic letter in a code
    | (?<![^\W\d])[àéè](?=-?\d)
    | (?<![^\n,;\t])[¡-¿×÷–-›]{2}(?!\w) | [ºª][¡-ÿ]   # Chinese and Korean characters
    """,
    re.VERBOSE | re.IGNORECASE,
)
# The syllables of everyday and technical Korean. Chinese text decodes to the rarer ones too.
_USUAL_HANGUL = frozenset(
    "가각간갈감갑값강같개객갤거건걸검게겐겨격견결겸경계고곡곤골곰공과곽관광교구국군굴궁권귀규균"
    "그극근글금급기긴길김깃까깍깔깡깨꺼께꼬꽃꾸끄끈끝끼나낙난날남납낭낱내냄냉너넌널넓넘넛네넥넬"
    "넷녀녁년념노녹논놀놉농높뇌누눈뉴늄느는늘능늦니닉닌닐님닛닝다닥단닫달닭담답닷당대댄댐더덕던"
    "덤덮데덱덴델도독돈돌돔동돼되된두둘둥뒤뒷듀듈드득든들듬등디딕딜딤딩따딸땅때떡떼또뚜뚝뜨띠라"
    "락란람랍랑래랙랜램랩랫량러럭런럴럼럽럿레렉렌렛려력련렬령례로록론롤롬롯롱료룡루룰룸룹류륙륜"
    "률르른를름릉리릭린릴림립릿링마막만많말맘맛망맞매맥맨맵머먹먼멀멍메멘멜며면멸명모목몬몰몸못"
    "몽묘무묵묶문물뭉뮤므미믹민밀밋밍및밑바박밖반받발밤밥방배백밴밸뱃뱅버번벌범법벙베벡벤벨벳벽"
    "변별병보복볶본볼봄봇봉부북분불붉붕붙뷰브블비빅빈빌빔빗빙빛빠빨빵뽀뿌사삭산살삼삽상새색샌"
    "샐샘생샤샴샵샷섀서석선설섬섭섯성세섹센셀셋셔션셜셰소속손솔솜송솥쇄쇠쇼숍숏수숙순술숫쉐쉘쉬"
    "슈슐스슨슬습승시식신실심십싱싸싼쌀쌍써썬썸쏘쓰씨씽아악안알암압앗앙앞애액앤앨앰앱앵야약얀얇"
    "양어억언얼엄업없었엉에엑엔엘엠엣여역연열염엽영옆예옐오옥온올옴옵옷옹옻와완왕왜외왼요욕용우"
    "욱운울움웃웅워원월웜웨웰웹위윈윌윗윙유육윤율융으은을음응의이익인일임입있잉잎자작잔잘잠잡잣"
    "장재잭잼저적전절점접젓정젖제젝젠젤져조족존졸종좋좌죄주죽준줄줌중즈즉즌즐즘즙증지직진질짐집"
    "징짜짝짧짬짱쪽쫄찌찜차착찬찰참창채책챔처척천철첨첫청체첼초촉촌총최추축춘출춤충취츄츠측층치"
    "칙친칠침칩칫칭카칸칼캐캔캠캡캣커컨컬컴컵컷케켄켈켓코콕콘콜콤콥콧콩쾌쿠쿨퀴퀵큐크큰클큼키킥"
    "킨킬킷킹타탁탄탈탐탑탕태택탠탬탭탱터턴털텀테텍텐텔템토톡톤톨톱통퇴투툴튜트특튼틀틈티틱틴틸"
    "팀팁팅파팍판팔팜팝팥패팩팬팰팽퍼펀펄펌페펙펜펠펫편평폐포폭폰폴폼표푸풀품풋풍퓨프픈플피픽핀"
    "필핏핑하학한할함합항해핵핸햄햇했행향허헌험헛헤헥헬혁현혈협형혜호혹혼홀홈홍화확환활황회획효"
    "후훅훈휀휘휠휴흐흑흡흥희흰히힌힐힘힙"
)
_WESTERN_SIGNS = set("€£¥°±×µ²³½¼¾§©®™–—‘’‚“”„«»…•·´¿¡ºª\xa0")


def decode(data: bytes, source: str, encoding: str | None) -> str:
    """The text of a file. A byte-order mark decides, then `encoding`, then the bytes themselves.

    Raises InputError if the bytes are not text, or could be either of two texts.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    # One `encoding` serves all of a job's files, and some of them may be plain ASCII.
    if encoding and data.isascii() and b"\0" not in data:
        _strictly(bytes(4), source, encoding)
        encoding = None
    name = marked or encoding or _wide(data)
    text = _attempt(data, "utf-8") if name is None else _strictly(data, source, name)
    if "\0" in text if text is not None else b"\0" in data:
        row = data.count(b"\n", 0, data.index(0)) + 1
        raise InputError(
            f"{source} is not a text file: row {row} holds a zero byte. Save it as CSV or xlsx"
        )
    return _legacy(data, source) if text is None else text


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero bytes of its digits and separators."""
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) < max(len(data[:4000]) / 16, 4 * min(even, odd), 1):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _strictly(data: bytes, source: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{source}, row {row}: the text is not valid {encoding.removesuffix('-sig')}. "
            "Save the file again as UTF-8, or name its encoding with `encoding`"
        ) from None
    except (LookupError, UnicodeError):
        raise InputError(
            f"`encoding` {quoted(encoding)} is unknown. Try utf-8, utf-16, cp1252 or cp949"
        ) from None


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _legacy(data: bytes, source: str) -> str:
    """Read a code page if the header or the spelling shows which it is, and otherwise ask."""
    row, line = next((n, line) for n, line in enumerate(data.splitlines(), 1) if not line.isascii())
    mostly = data.decode("utf-8", "replace")
    if (
        4 * (damaged := mostly.count("\ufffd"))
        < sum(map(len, _BEYOND_ASCII.findall(mostly))) - damaged
    ):
        _strictly(data, source, "utf-8")  # It is UTF-8 with a stray byte, which this names.
    sample = b"\n".join(dict.fromkeys(x for x in data[:_SAMPLE].splitlines() if not x.isascii()))
    sample = sample.rpartition(b"\n")[0] or line if len(data) > _SAMPLE else sample
    texts = {name: text for name in _CODE_PAGES if (text := _attempt(sample, name))}
    likelihood = _likelihoods(sample)
    name = _evident(texts, likelihood)
    if name and (text := _attempt(data, name)):
        notify(
            f"{source} is not UTF-8; read it as {_CODE_PAGES[name]} ({name}). "
            f"If {quoted(line.decode(name, 'replace').strip())} is wrong, pass `encoding`"
        )
        return text
    choices: dict[str, str] = {}
    for name in sorted(texts, key=lambda name: -likelihood.get(name, 0)):
        if texts[name] not in map(texts.get, choices):
            choices[name] = line.decode(name, "replace").strip()
    raise InputError(
        f"{source}, row {row}: the text is not UTF-8, and a guess is unsafe. Pass the one that "
        "reads it rightly:"
        + "".join(f"\n  `encoding={name}`  {quoted(text)}" for name, text in choices.items()),
        keyword="encoding",
        choices=[(name, f"{_CODE_PAGES[name]}: {text[:60]}") for name, text in choices.items()],
    )


def _evident(texts: dict[str, str], likelihood: dict[str, float]) -> str | None:
    """The code page that the text shows, of those that can read it."""
    headed = [name for name, text in texts.items() if _known_words(text)]
    if len({texts[name] for name in headed}) == 1:
        return headed[0]

    western = texts.get("cp1252", "") if "cp1252" in headed or not headed else ""
    is_western = bool(western) and _looks_western(western) and not _NOT_WESTERN.search(western)
    is_korean = not headed and _looks_korean(texts.get("cp949", ""))
    # A few names are too little for statistics to decide, so these may only object.
    is_korean = is_korean and 2 * likelihood.get("cp949", 0) >= max(likelihood.values(), default=0)
    if is_western == is_korean:
        return None
    return "cp949" if is_korean else "cp1252"


def _known_words(text: str) -> bool:
    """Whether a header's usual word, with letters beyond ASCII, is spelled out near the top."""
    return any(not word.isascii() and word in _HEADERS for word in words.words_of(text[:1000]))


def _likelihoods(sample: bytes) -> dict[str, float]:
    """How much the words beyond ASCII look like a language in each code page."""
    import chardet

    text = b" ".join(dict.fromkeys(re.findall(rb"[A-Za-z]*[\x80-\xff][@-\xff]*", sample)))
    guesses = chardet.detect_all(text, ignore_threshold=True, include_encodings=list(_CODE_PAGES))
    names = {codecs.lookup(name).name: name for name in _CODE_PAGES}
    likelihood = {}
    for guess in guesses:
        with suppress(LookupError):
            likelihood[names[codecs.lookup(guess["encoding"] or "").name]] = guess["confidence"]
    return likelihood


def _looks_western(text: str) -> bool:
    """Accented letters come in ones and twos within words, and signs stand outside words."""
    for match in _BEYOND_ASCII.finditer(text):
        run = match.group().replace("\xa0", "")
        before, after = text[match.start() - 1 : match.start()], text[match.end() : match.end() + 1]
        letters = [char for char in run if char not in _WESTERN_SIGNS]
        if letters:
            in_word = len(run) == 1 or before.isalpha() or after.isalpha()
            if len(letters) > 3 or not in_word or not "".join(letters).isalpha():
                return False
            if before.islower() and letters[0].isupper():
                return False
            if set(run) & set("£¥±²³½¼¾§©µ¿¡"):
                return False
        elif len(run) > 2 or (before.isalpha() and after.isalpha() and set(run) - set("’´–—·×")):
            return False
    return True


def _looks_korean(text: str) -> bool:
    """Whether nearly all of the different letters are usual syllables."""
    letters = {char for char in text if not char.isascii() and char.isalpha()}
    return len(letters & _USUAL_HANGUL) >= max(2, 0.9 * len(letters))
