/* What the rest of a window asks of a segment that is out, wherever its steps go. */
#ifndef JSS_SEARCH_WINDOWS_SURVEY_H
#define JSS_SEARCH_WINDOWS_SURVEY_H

#include "search/windows/window.h"

#define JSS_MOST_TARGETS 12
#define JSS_MOST_SQUEEZES 16

/* What waits for a step of the segment, directly or through others that are out. */
typedef struct JssTarget {
    int step;
    JssTime work;            /* from the step's end, on the lanes' clock */
    JssTime lag;             /* and then round the clock */
    const JssOutlet *outlet; /* or NULL, and then it is a node */
    int32_t op;
    JssTime cap; /* when that node has its material from elsewhere */
} JssTarget;

/* A node that would have to wait for later material, if a step of the segment went before it. */
typedef struct JssSqueeze {
    int step;
    int32_t op;
    JssTime time;
} JssSqueeze;

typedef struct JssSurvey {
    const JssWindow *window;
    JssTarget targets[JSS_MOST_TARGETS]; /* those of the last step first */
    int target_count;
    JssSqueeze squeezes[JSS_MOST_SQUEEZES];
    int squeeze_count;
    JssTime rests[JSS_LONGEST_SEGMENT];  /* from a step's end to the last one's, at least */
    JssRange ranks[JSS_LONGEST_SEGMENT]; /* that its links leave it: the last included */
} JssSurvey;

void jss_survey(JssSurvey *survey, const JssWindow *window, const JssSegment *segment);

#endif
