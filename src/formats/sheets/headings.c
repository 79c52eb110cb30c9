#include "formats/sheets/headings.h"

#include <string.h>

/*
 * The one table of synonyms. Each is written as its words' letters, and may have an ending of its
 * kind and then a unit. One with a star needs a unit of time: "Machine Hrs" is a duration.
 */
/* clang-format off */
const JssFieldShape jss_fields[JSS_FIELD_COUNT] = {
    [JSS_JOB_FIELD] = {"job", JSS_NAME_KIND,
        " manufacturingorder workorder productionorder prodorder mfgorder shoporder joborder"
        " fertigungsauftrag fertigungsauftrags produktionsauftrag produktionsauftrags"
        " betriebsauftrag job wo wpero mo fa order auftrag auftrags auftr aufnr "},
    [JSS_STEP_FIELD] = {"step", JSS_NUMBER_KIND,
        " step opseq oprseq operseq operationseq operationsequence routingstep routingseq opstep"
        " operationperactivity operperact opperact operationperact op oper opr operation vorgangs vornr vorgang arbeitsgangs"
        " arbeitsgang arbeitsvorgang arbeitsfolge arbeitsschritt avo afo ag vrg schritt seq"
        " sequence activity folge position pos relatedoperation "},
    [JSS_MACHINE_FIELD] = {"machine", JSS_NAME_KIND,
        " machine maschine maschinen machinecenter machinecentre mach resource ressource"
        " ressourcen workstation equipment anlage station "},
    [JSS_DURATION_FIELD] = {"duration", JSS_LENGTH_KIND,
        " duration expectedduration durationexpected dauer run processing process proc operationtime optime runduration machining"
        " bearbeitung bearbeitungs vorgangs fertigungs lauf production prod machinetime machine*"
        " mach* maschinenzeit maschinen* worktime work* arbeitszeit operation* op* labortime"
        " labourtime labor* labour* vorgabe work arbeit rate* time* zeit*"
        " * "},
    [JSS_RELEASE_FIELD] = {"release", JSS_MOMENT_KIND,
        " release earlieststart fruehesterstart fruehesterbeginn fruehesterstarttermin notbefore"
        " materialavailable materialdate materialtermin availablefrom freigabetermin"
        " freigabedatum freigabe reldate releaseddate basicstart basstart eckstart start plannedstart"
        " beginn "},
    [JSS_DUE_FIELD] = {"due", JSS_MOMENT_KIND,
        " due datedue orderdue jobdue wodue reqdue faellig faelligkeit faelligkeits"
        " fertigstellungs fertigstellung required daterequired reqdate need needed promise"
        " promised promiseddelivery promisedship requireddelivery expecteddelivery"
        " requesteddelivery requested requiredby liefertermin lieferdatum deliverydate"
        " basicfinish basicfin eckend eckende endtermin"
        " solltermin bedarfstermin wunschtermin termin deadline shipdate shipby targetdate"
        " finishdate latestfinish latstfin plannedfinish plannedend enddate enddatum "},
    [JSS_WEIGHT_FIELD] = {"weight", JSS_NUMBER_KIND, " tardinessweight jobweight gewichtung "},
    [JSS_FAMILY_FIELD] = {"family", JSS_NAME_KIND,
        " family setupfamily setupgroup changeovergroup ruestgruppe ruestgruppen ruestfamilie"
        " ruestschluessel familie productfamily partfamily teilefamilie produktfamilie "},
    [JSS_CENTRE_FIELD] = {"work_centre", JSS_NAME_KIND,
        " workcenter workcentre workctr workcntr wrkctr wkctr wc wperc arbeitsplatzgruppe"
        " arbeitsplatz arbpl arbplatz resourcegroup resourcegrp machinegroup maschinengruppe"
        " maschinengruppen ressourcengruppe workcell operworkcenter operationworkcenter wcvendor"
        " workstationtype "},
    [JSS_PIECE_TIME_FIELD] = {"piece_time", JSS_LENGTH_KIND,
        " piecetime piece* stueckzeit stkzeit einzelzeit te unittime unitrun cycle zyklus takt "},
    [JSS_SETUP_FIELD] = {"setup", JSS_LENGTH_KIND,
        " setup set* ruest ruesten tr changeover einricht einrichten "},
    [JSS_OUTSIDE_FIELD] = {"outside", JSS_LENGTH_KIND,
        " outside* outsideprocessing* outsideservice* outsidelead* outsideleadtime subcontract*"
        " subcontracting* subcon* osp* vendor* supplier* external* fremd* fremdbearbeitung*"
        " fremdfertigung* fremdvergabe* extern* daysout daysoutside fremdtage tageextern"
        " subcontractlead* planlieferzeit "},
    [JSS_TIME_UNIT_FIELD] = {"time_unit", JSS_WORDS_KIND, " timeunit timeuom zeiteinheit "},
    [JSS_COMPONENT_FIELD] = {"component", JSS_NAME_KIND,
        " component componentpart componentitem comp child childpart childitem mtlpart"
        " materialpart bomlinespercomponent itemcodeitems komponente komponenten idnrk bauteil "},
    [JSS_PARENT_FIELD] = {"parent", JSS_NAME_KIND,
        " parent parentpart parentitem parentmaterial assembly assemblypart finishedgood"
        " kopfmaterial baugruppe baugruppen oberteil "},
    [JSS_USAGE_FIELD] = {"usage", JSS_NUMBER_KIND,
        " qtyper quantityper qtyperparent qtyperassembly qtyperunit quantityperunit usage"
        " componentqty componentquantity compqty bomlinesperquantity qtyitems komponentenmenge"
        " einsatzmenge "},
    [JSS_LEVEL_FIELD] = {"level", JSS_WORDS_KIND, " level bomlevel lvl stufe ebene "},
    [JSS_ON_HAND_FIELD] = {"on_hand", JSS_NUMBER_KIND,
        " onhand onhandqty onhandquantity qtyonhand quantityonhand qoh unrestricted"
        " unrestricteduse unrestrictedstock actualqty balanceqty stock instock stockqty"
        " stockonhand inventory freiverwendbar lagerbestand bestand lagermenge "},
    [JSS_LEAD_TIME_FIELD] = {"lead_time", JSS_LENGTH_KIND,
        " lead purchaselead deliverylead vendorlead planneddeliv planneddelivery"
        " wiederbeschaffung wiederbeschaffungs wbz planliefer liefer "},
    [JSS_SUPPLY_FIELD] = {"supply", JSS_NAME_KIND,
        " purchaseorder po purchorder purchasingdocument purchdoc orderreference bestellung"
        " bestell einkaufsbeleg ebeln supply "},
    [JSS_SUPPLIER_FIELD] = {"supplier", JSS_NAME_KIND,
        " suppliername vendorname supplier vendor vendorpersupplyingplant lieferant lieferanten"
        " kreditor "},
    [JSS_OPEN_QUANTITY_FIELD] = {"open_quantity", JSS_NUMBER_KIND,
        " openqty openquantity qtyopen qtydue outstandingqty outstandingquantity outstanding"
        " remainingqty pendingqty stilltobedeliveredqty offenemenge restmenge "},
    [JSS_RECEIVED_FIELD] = {"received", JSS_NUMBER_KIND,
        " receivedqty qtyreceived quantityreceived receivedquantity received deliveredqty"
        " qtydelivered geliefertemenge wemenge "},
    [JSS_CONFIRMED_FIELD] = {"confirmed", JSS_MOMENT_KIND,
        " confirmed confirmeddelivery promise promised promiseddelivery eta expected"
        " expectedarrival expectedreceipt expecteddelivery arrival bestaetigt bestaetigter"
        " bestaetigterliefer ab "},
    [JSS_QUANTITY_FIELD] = {"quantity", JSS_NUMBER_KIND,
        " operationqty operationquantity opqty runqty vorgangsmenge quantity qty orderqty"
        " orderquantity qtyordered quantityordered woqty jobqty prodqty productionqty makeqty"
        " plannedqty plannedquantity requiredqty qtyrequired reqqty targetqty targetquantity"
        " menge auftragsmenge sollmenge gesamtmenge fertigungsmenge stueckzahl losgroesse lotsize"
        " workorderqty workorderquantity makequantity qtytomanufacture quantitytoproduce"
        " totalorderquantity batchsize anzahl pieces pcs stueck stk "},
    [JSS_BASE_QUANTITY_FIELD] = {"base_quantity", JSS_NUMBER_KIND,
        " basequantity baseqty basismenge bezugsmenge perqty "},
    [JSS_CYCLE_QUANTITY_FIELD] = {"cycle_quantity", JSS_NUMBER_KIND,
        " cyclequantity cycleqty cavities cavity kavitaeten fachzahl nester batchsize "},
    [JSS_QUANTITY_DONE_FIELD] = {"quantity_done", JSS_NUMBER_KIND,
        " quantitydone qtydone qtycomplete qtycompleted quantitycomplete quantitycompleted"
        " completedqty completedquantity confirmedqty confirmedyield goodqty qtygood gutmenge"
        " actrunqty totalcompletedqty manufacturedqty producedqty qtyproduced quantityproduced"
        " rueckgemeldetemenge istmenge "},
    [JSS_SCRAP_FIELD] = {"scrap", JSS_NUMBER_KIND,
        " qtyscrap scrapqty scrapquantity quantityscrap qtyscrapped quantityscrapped scrappedqty"
        " confirmedscrap scrap scrapped rejectqty qtyreject qtyrejected rejectedqty rejects"
        " actscrapqty processlossqty scrapfactor componentscrap operationscrap"
" ausschussmenge ausschuss "},
    [JSS_PRIORITY_FIELD] = {"priority", JSS_NUMBER_KIND,
        " priority prio prioritaet orderpriority jobpriority auftragsprioritaet dringlichkeit "},
    [JSS_PART_FIELD] = {"part", JSS_NAME_KIND,
        " itemtomanufacture productionitem part item article artikel product produkt teil teile sach sku material matnr"
" internalreference "},
    [JSS_DESCRIPTION_FIELD] = {"description", JSS_WORDS_KIND,
        " partdescription partdesc itemdescription itemdesc orderdescription jobdescription"
        " productdescription materialdescription artikelbezeichnung materialbezeichnung"
        " materialkurztext auftragstext partname itemname productname description desc descr"
        " bezeichnung benennung beschreibung kurztext "},
    [JSS_STEP_DESCRIPTION_FIELD] = {"step_description", JSS_WORDS_KIND,
        " stepdescription operationdescription operationdesc opdescription opdesc operationname"
        " opname stepname operationshorttext oprshorttext opshorttext operationtext"
        " vorgangstext vorgangsbezeichnung"
        " vorgangsbeschreibung vorgangskurztext kurztextvorgang arbeitsgangbezeichnung"
        " taetigkeit operation vorgang arbeitsgang step activity opcode operationcode"
        " operationservice workorder workordersperworkorder"
" description desc bezeichnung beschreibung"
        " kurztext "},
    [JSS_TOOL_FIELD] = {"tool", JSS_NAME_KIND,
        " tool tooling tools werkzeug werkzeuge fixture vorrichtung mold mould die fhm"
        " fertigungshilfsmittel "},
    [JSS_SEND_AHEAD_FIELD] = {"send_ahead", JSS_NUMBER_KIND,
        " sendahead transferqty transferquantity transferbatch transferlot overlapqty"
        " overlapquantity weitergabemenge mindestweitergabemenge transportmenge"
        " ueberlappungsmenge "},
    [JSS_OVERLAP_FIELD] = {"overlap", JSS_NUMBER_KIND, " overlap ueberlappung "},
    [JSS_LOTS_FIELD] = {"lots", JSS_NUMBER_KIND, " lots transferlots teillose "},
    [JSS_STATUS_FIELD] = {"status", JSS_WORDS_KIND,
        " opstatus operationstatus stepstatus vorgangsstatus status systemstatus state zustand "},
    [JSS_ORDER_STATUS_FIELD] = {"order_status", JSS_WORDS_KIND,
        " orderstatus workorderstatus wostatus jobstatus auftragsstatus "},
    [JSS_ACTUAL_START_FIELD] = {"actual_start", JSS_MOMENT_KIND,
        " actualstart actstart started iststart istbeginn begonnen gestartet "},
    [JSS_ACTUAL_END_FIELD] = {"actual_end", JSS_MOMENT_KIND,
        " actualend actualfinish actualcompletion actend actfinish finishedat finishedon"
        " finisheddate completedat completedon completeddate datecompleted ended finished istende"
        " istend beendet "},
    [JSS_ACTUAL_MACHINE_FIELD] = {"actual_machine", JSS_NAME_KIND,
        " actualmachine actualresource actualworkcenter actualworkcentre istmaschine"
        " istarbeitsplatz "},
    [JSS_COMPLETE_FIELD] = {"complete", JSS_WORDS_KIND,
        " opcomplete operationcomplete stepcomplete complete completed done finished erledigt"
        " fertig "},
    [JSS_WORKED_FIELD] = {"worked", JSS_LENGTH_KIND,
        " worked actualwork actprod actualprod actrun actualrun realduration actualduration"
        " actualoperationtime hoursworked hoursactual actual* act* booked* istarbeit istzeit ist* "},
    [JSS_REMAINING_FIELD] = {"remaining", JSS_LENGTH_KIND,
        " remainingwork remainingrun remrun remainingtime remainingduration hoursremaining"
        " hoursleft remaining* rem* restarbeit restzeit rest* "},
    [JSS_ASSEMBLY_FIELD] = {"assembly", JSS_NUMBER_KIND,
        " assemblyseq asmseq asm asmbl assembly subassembly baugruppe baugruppen "},
    [JSS_PARENT_ASSEMBLY_FIELD] = {"parent_assembly", JSS_NUMBER_KIND,
        " parentassemblyseq parentassembly parentasm parent "},
    [JSS_CUSTOMER_FIELD] = {"customer", JSS_NAME_KIND,
        " customername customer cust client soldtoparty kundenname kunde kunden "},
    [JSS_REFERENCE_FIELD] = {"reference", JSS_NAME_KIND, " reference referenz id "},
    [JSS_CAPACITY_FIELD] = {"capacity", JSS_NUMBER_KIND, " "},
};

/* By kind, the surest first. */
static const char *const endings[][13] = {
    [JSS_NAME_KIND] = {"no", "nr", "number", "nummer", "num", "nbr", "id", "code", "", "name"},
    [JSS_WORDS_KIND] = {"", "code"},
    [JSS_NUMBER_KIND] = {"no", "nr", "number", "nummer", "num", "nbr", "", "id", "code"},
    [JSS_LENGTH_KIND] = {"", "time", "zeit", "duration", "dauer"},
    [JSS_MOMENT_KIND] = {"datetime", "date", "datum", "termin", "dt", "", "at", "on", "am",
                         "by", "time", "zeit", "uhrzeit"}};
/* clang-format on */

#define LEADING_WORDS " est estimated std standard planned plan soll total gesamt "

/* Their "Std" is no hour, and their rate no speed. */
#define FALSE_FRIENDS " prodstd runstd setupstd hourrate "

JssWords jss_split_heading(const char *text)
{
    char table[16] = {0};
    size_t length = strcspn(text, "/._");
    bool is_qualified = length < sizeof table && text[length] != '\0' &&
                        !jss_lists_text(" workorder ", text + length + 1) &&
                        jss_lists_text(" jobhead joboper jobopdtl jobasmbl calculated workorders ",
                                       memcpy(table, text, length));
    JssWords words = jss_split_words(is_qualified ? text + length + 1 : text);

    words.text = text;
    return words;
}

int jss_own_field(const JssWords *heading)
{
    for (int field = 0; field < JSS_OWN_FIELD_COUNT; field++) {
        size_t stem = strlen(jss_fields[field].name);
        size_t length = heading->starts[heading->bracket];
        const char *tails = jss_fields[field].kind == JSS_MOMENT_KIND ? " date time "
                            : field <= JSS_MACHINE_FIELD              ? " id no name "
                                                                      : " ";

        if (length >= stem && memcmp(heading->letters, jss_fields[field].name, stem) == 0 &&
            (length == stem || jss_find_listed(tails, heading->letters + stem, length - stem) >= 0))
            return field;
    }
    return JSS_NONE;
}

/* The rank of the synonym that the words from `first` up to `end` are, or JSS_NONE. */
static int rank_words(const JssWords *words, int first, int end, JssField field, bool has_time)
{
    const char *const *tails = endings[jss_fields[field].kind];
    size_t length = words->starts[end] - words->starts[first];
    char letters[JSS_MOST_LETTERS + 1];
    int best = JSS_NONE;

    for (int i = 0; i < JSS_LENGTH(*endings) && tails[i]; i++) {
        size_t stem = length - strlen(tails[i]);

        memcpy(letters, words->letters + words->starts[first], length);
        if (strlen(tails[i]) > length || memcmp(letters + stem, tails[i], length - stem) != 0)
            continue;

        int rank = jss_find_listed(jss_fields[field].synonyms, letters, stem);

        letters[stem] = '*';
        if (rank == JSS_NONE && has_time && stem < JSS_MOST_LETTERS)
            rank = jss_find_listed(jss_fields[field].synonyms, letters, stem + 1);
        if (rank != JSS_NONE && (best == JSS_NONE || rank * JSS_LENGTH(*endings) + i < best))
            best = rank * JSS_LENGTH(*endings) + i;
    }
    return best;
}

/* A bracket may hold any words, but a unit rules some fields out. */
static bool suits(JssField field, const JssUnit *unit, bool has_bare_unit)
{
    switch (jss_fields[field].kind) {
    case JSS_LENGTH_KIND:
        return !unit->is_mass && !unit->is_percent && !unit->is_pieces;
    case JSS_MOMENT_KIND:
        return !unit->is_mass && !unit->is_percent && !unit->is_pieces && unit->per == 0;
    case JSS_NUMBER_KIND:
        return unit->time == 0 && unit->per == 0 &&
               (!unit->is_percent || field == JSS_OVERLAP_FIELD || field == JSS_SCRAP_FIELD) &&
               (!unit->is_mass || (field >= JSS_USAGE_FIELD && field <= JSS_QUANTITY_FIELD)) &&
               (field != JSS_STEP_FIELD || !has_bare_unit);
    default:
        return unit->time == 0 && !unit->is_mass && !has_bare_unit;
    }
}

static int match_synonym(const JssWords *heading, JssField field, JssUnit *unit)
{
    bool may_lead = jss_fields[field].kind == JSS_LENGTH_KIND;

    for (int first = 0; first <= heading->bracket; first++) {
        const char *letters = heading->letters + heading->starts[first];
        bool may_match = field == JSS_DURATION_FIELD ||
                         (*letters != '\0' && strstr(jss_fields[field].synonyms,
                                                     (char[]){' ', letters[0], letters[1], '\0'}));

        for (int end = heading->bracket; end >= first && may_match; end--) {
            *unit = (JssUnit){0};
            jss_read_unit_words(heading, end, heading->bracket, unit);
            if (unit->has_other_words)
                continue;
            jss_read_bracket(heading, unit);

            /* Hours alone are a duration, but days alone may be anything. */
            bool has_time = end > first ? unit->time > 0 || unit->per > 0
                                        : unit->time > 0 && unit->time < JSS_DAY;
            int rank = rank_words(heading, first, end, field, has_time);

            if (rank != JSS_NONE && suits(field, unit, end < heading->bracket))
                return rank;
        }
        if (!may_lead || first == heading->bracket ||
            !jss_lists_words(LEADING_WORDS, heading, first, first + 1))
            break;
    }
    return JSS_NONE;
}

int jss_match_heading(const JssWords *heading, JssField field, JssUnit *unit)
{
    if (jss_lists_words(FALSE_FRIENDS, heading, 0, heading->bracket))
        return JSS_NONE;
    if (heading->bracket < heading->count && field >= JSS_COMPONENT_FIELD &&
        field < JSS_QUANTITY_FIELD &&
        jss_lists_words(jss_fields[field].synonyms, heading, 0, heading->count)) {
        *unit = (JssUnit){0};
        return 0;
    }
    if (field != JSS_DURATION_FIELD && field != JSS_PIECE_TIME_FIELD)
        return match_synonym(heading, field, unit);

    /* The unit decides between these two, and without one the synonym does. */
    for (JssField own = JSS_PIECE_TIME_FIELD;; own = JSS_DURATION_FIELD) {
        int rank = match_synonym(heading, own, unit);

        if (rank != JSS_NONE) {
            if (own == JSS_PIECE_TIME_FIELD && !jss_is_for_pieces(unit) && !unit->is_for_lot)
                unit->per = 1;
            return jss_is_for_pieces(unit) == (field == JSS_PIECE_TIME_FIELD)
                       ? 2 * rank + (own != field)
                       : JSS_NONE;
        }
        if (own == JSS_DURATION_FIELD)
            return JSS_NONE;
    }
}

int jss_field_by_name(const JssWords *words, JssUnit *unit)
{
    for (int end = words->bracket; end > 0; end--)
        for (int field = 0; field < JSS_FIELD_COUNT; field++) {
            JssWords name = jss_split_words(jss_fields[field].name);

            if (strlen(name.letters) != words->starts[end] ||
                memcmp(name.letters, words->letters, words->starts[end]) != 0)
                continue;
            *unit = (JssUnit){0};
            jss_read_unit_words(words, end, words->bracket, unit);
            if (unit->has_other_words)
                return JSS_NONE;
            jss_read_bracket(words, unit);
            return field;
        }
    return JSS_NONE;
}

JssUnit jss_heading_unit(const JssWords *heading)
{
    JssUnit unit = {.has_other_words = true};

    for (int first = 1; first <= heading->bracket && unit.has_other_words; first++) {
        unit = (JssUnit){0};
        jss_read_unit_words(heading, first, heading->bracket, &unit);
    }
    unit.has_other_words = false;
    jss_read_bracket(heading, &unit);
    return unit;
}

bool jss_names_time_of_day(const JssWords *heading)
{
    size_t length = heading->starts[heading->bracket];

    return length > 4 &&
           jss_find_listed(" time zeit ", heading->letters + length - 4, 4) != JSS_NONE &&
           strstr(heading->letters, "datetime") == NULL;
}
