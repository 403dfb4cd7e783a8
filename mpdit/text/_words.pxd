"""Lines of UTF-8 text and the words on them. Spaces and control characters are blank."""

from libc.string cimport memcmp, strlen

cdef enum:
    MOST_WORDS = 8

cdef struct Span:
    const char* start
    Py_ssize_t size

cdef struct Line:
    Span text  # without its line feed
    int count  # of words, at most MOST_WORDS
    Span words[MOST_WORDS]


cdef inline Span span(const char* start, Py_ssize_t size) noexcept nogil:
    cdef Span result
    result.start, result.size = start, size
    return result


cdef inline bint is_blank(char character) noexcept nogil:
    return <unsigned char> character <= 32


cdef inline void split_line(const char* start, Line* line) noexcept nogil:
    """Find the first words of the line at `start`, which must end in a line feed."""
    cdef const char* at = start
    cdef const char* word
    cdef int count = 0
    while True:
        while at[0] == c' ':
            at += 1
        if at[0] == c'\n':
            break
        word = at
        while not is_blank(at[0]):
            at += 1
        if at == word:
            at += 1
        elif count < MOST_WORDS:
            line.words[count] = span(word, at - word)
            count += 1
    line.text, line.count = span(start, at - start), count


cdef inline Span trimmed(Span text) noexcept nogil:
    while text.size and is_blank(text.start[0]):
        text = span(text.start + 1, text.size - 1)
    while text.size and is_blank(text.start[text.size - 1]):
        text.size -= 1
    return text


cdef inline bint same(Span first, Span second) noexcept nogil:
    return first.size == second.size and memcmp(first.start, second.start, first.size) == 0


cdef inline char capital(char character) noexcept nogil:
    return character - 32 if c'a' <= character <= c'z' else character


cdef inline bint spells(Span word, const char* capitals) noexcept nogil:
    """Whether the word is this keyword, in any letter case."""
    cdef Py_ssize_t k
    if word.size != <Py_ssize_t> strlen(capitals):
        return False
    for k in range(word.size):
        if capital(word.start[k]) != capitals[k]:
            return False
    return True


cdef inline str text_of(Span word):
    return word.start[:word.size].decode("utf-8", "replace")
