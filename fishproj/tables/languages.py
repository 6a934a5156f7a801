"""Columns' names in French, Spanish, German, Norwegian and Swedish, by field. They are model-labelled.

They are written as `Field.synonyms` are. A word that means something else in English is left out.
"""

_NO = "{,nr,nummer,id,kod,kode,code,namn,navn,name}"
_OF = "{nom,code,num,numéro,nombre,código,id}{,de,du,del,dela}"
_HOW_MANY = "{nombre,nb,nbre,número,num,n,no,anzahl,antall,antal}{,de,d}"

HEADERS = {
    "river": f"coursdeau arroyo {_OF}{{rivière,coursdeau,río}} "
    f"cauce {{gewässer,gewaesser,fluss,elv,vassdrag,bekk,vattendrag,vattendrags,älv}}{_NO}",
    "section": f"{{tronçon,secteur,tramo}} {_OF}{{tronçon,secteur,tramo}} "
    f"{{abschnitt,strekning,sone,sträcka,delsträcka}}{_NO}",
    "site": f"{_OF}{{station,site,estación,sitio,punto}} lieu lieudit localidad punto{{,demuestreo}} "
    f"{{probestelle,messstelle,probestrecke,strecke,stasjon,stasjons,lokal,lokalitet,elfiskelokal}}{_NO} "
    "fangort plats sted",
    "latitude": "latitud breitengrad breddegrad breddgrad",
    # Spanish and Swedish "longitud" is told from a fish's length by its neighbour.
    "longitude": "längengrad lengdegrad längdgrad",
    "habitat": "faciès hábitat habitattyp biotop",
    "date": "date{,de}{pêche,opération,capture,prospection} fecha{,de}{muestreo,captura,pesca} "
    "{fang,befischungs,fiske,fångst,fangst,elfiske,prov}{datum,dato}",
    "month": "måned månad",
    "day": "dag",
    "notes": "{commentaire,observación,comentario,kommentar,anmerkung,merknad,anmärkning,remarque}"
    "{,s,es,e,en,er,ar}",
    "crew": "{observateur,opérateur,observador}{,s,es} équipe equipo beobachter bearbeiter "
    "{observatør,observatör}{,er} mannskap inventerare",
    "start_time": "heure{,de}début hora{,de}inicio startzeit starttid",
    "end_time": "heure{,de}fin hora{,de}{fin,final} endzeit {slutt,slut}tid",
    "site_length": "longueur{,de,dela,du}{station,site,pêchée,prospectée} "
    "longitud{,de,del,dela}{tramo,estación,muestreada} {strecken,befischungs,befischte}{länge,laenge} "
    "{stasjons,avfisket}lengde {lokal,lokalens,avfiskad}längd longueur länge laenge lengde längd",
    "width": "largeur{moyenne,mouillée} {anchura,ancho}{,media,medio} {mittlere,gewässer}breite "
    "{,elve,stasjons}bredde {,medel,lokal,våt}bredd",
    "area": "surface{pêchée,prospectée,échantillonnée} superficie{,muestreada} {befischte,}{fläche,flaeche} "
    "{avfisket,stasjons}areal {,avfiskad}yta avfiskadarea",
    "depth": "profondeurmoyenne profundidadmedia mittleretiefe middeldyp medeldjup",
    "visibility": "visibilité visibilidad sichttiefe sichtweite sikt{,dyp,djup}",
    "temperature": "température{,de}{,l}eau temperatura{,agua,delagua} "
    "{,wasser,vann,vatten}{temperatur,temp}",
    "conductivity": "conductivité conductividad leitfähigkeit ledningsevne konduktivitet ledningsförmåga",
    "permit": "autorisation permiso genehmigung tillatelse tillstånd",
    "species": "espèces especies nom{commun,latin,scientifique,vernaculaire} nombre{común,científico} "
    "{code,nom}espèce {art,arts}{name,navn,namn,kod,kode} {fisk,fiske}art",
    "length": "taille talla longueur{totale,fourche,àlafourche} longitud{total,furcal,horquilla} "
    "{,total,gesamt,gabel,körper,fisch}{länge,laenge} {total,gaffel,fiske}lengde {total,gaffel,fisk}längd",
    "weight": "masse {körper,fisch}gewicht",
    "batch_weight": "poids{total,dulot,lot} peso{total,lote} gesamtgewicht totalvekt totalvikt biomas{se,a}",
    "count": f"{_HOW_MANY}{{poissons,individus,peces,individuos,ejemplares,fische,fisk,fiskar,individer}} "
    "effectifs captures capturas ejemplares individuos stückzahl stück fangst fångst",
    "tag": "{marque,marca,marke,marken,merke,märke,märkes,märk}{nr,nummer,id,kod,kode,code} "
    "{numéro,num,code,número,código}{,de}{marque,marca}",
    "pass": "{passage,pasada,pase,durchgang,omgang,omgång,fiskeomgång,fiskeomgang,utfiske}{,nr,nummer} "
    "{numéro,num,n,no,número}{,de,du}{passage,pasada}",
    "passes": f"{_HOW_MANY}{{passages,pasadas,durchgänge,omganger,omgångar,utfisken}}",
    "method": "méthode método methode metode metod engin redskap fanggerät",
    "size_class": "classe{,de}taille classedâge clase{,de}{talla,edad} estadio {alters,größen,längen}klasse "
    "{alders,lengde}{gruppe,klasse} årsklasse {ålders,storleks,längd}klass",
    "fate": "devenir destino verbleib skjebne åtgärd öde",
    "dead": f"mortalité mortalidad muertos tote døde döda {_HOW_MANY}{{morts,muertos,tote,døde,döda}}",
    "recaptured": "recapturé{,s} recaptura{,s,do,dos} wiederfang wiederfänge gjenfangst gjenfanget "
    "återfångst återfångad återfångade",
    "marked": "marqué{,s} marcado{,s} markiert merket märkt märkta",
    "sex": "sexe sexo geschlecht kjønn kön",
}

# Parts of a column's or a file's name, once it has lost its accents.
REDD = "(?<!b)redd|frayere|freza|laichgrube|gytegrop|lekgrop"
CARCASS = "carcass|cadavre|cadaver|kadaver"

TRUTHS = dict.fromkeys(
    ("y", "yes", "true", "t", "1", "x", "ja", "oui", "si", "vrai", "verdadero", "wahr", "sann", "sant"), True
) | dict.fromkeys(
    ("n", "no", "false", "f", "0", "nein", "non", "nei", "nej", "faux", "falso", "falsch", "usann", "falskt"),
    False,
)
