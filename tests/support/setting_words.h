/* Settings for a model, written as KEY=VALUE words. The first word with a key counts. */
#ifndef SETTING_WORDS_H
#define SETTING_WORDS_H

#include <stdio.h>
#include <string.h>

/* For struct keys, with the words as its context. */
static inline const char *setting_from_words(void *context, const char *key)
{
    static char value[64];
    const size_t length = strlen(key);
    for (const char *word = context; *word != '\0'; word += strspn(word, " ")) {
        const size_t word_length = strcspn(word, " ");
        if (strncmp(word, key, length) == 0 && word[length] == '=') {
            snprintf(value, sizeof value, "%.*s", (int)(word_length - length - 1),
                     word + length + 1);
            return value;
        }
        word += word_length;
    }
    return NULL;
}

#endif
