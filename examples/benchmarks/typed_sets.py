"""Sets of about a dozen sentences, as one types them, each with the grammar that was meant.

They are synthetic and model-written. S starts, and an alternative that is written twice is twice as
likely. The first two groups helped to fit the prior's prices. The others took no part in that.
"""

# ruff: noqa: C408

# fmt: off
# Most nouns and verbs come once.
OPEN = {
    "farm": ("""the farmer milks a cow; a rooster crows; the horse pulls the cart; the pig snorts; a
        goat nibbles the fence; the sheep bleats; a duck waddles; the boy feeds a hen; the tractor
        stalls; a mule kicks the gate; the calf sleeps""",
        dict(S="NP Vi|NP Vt NP", NP="D N", D="the|a",
        N="farmer|cow|rooster|horse|cart|pig|goat|fence|sheep|duck|boy|hen|tractor|mule|"
        "gate|calf", Vi="crows|snorts|bleats|waddles|stalls|sleeps",
        Vt="milks|pulls|nibbles|feeds|kicks")),
    "travel": ("""book a flight to paris; book a train to berlin; find a hotel in madrid; find a
        restaurant in lisbon; book a bus from leeds to york; book a ferry from dover to calais; find
        a museum in vienna; book a taxi to soho; find a cafe in prague; book a coach from bath to
        oxford""",
        dict(S="book a T to C|book a T from C to C|find a P in C",
        T="flight|train|bus|ferry|taxi|coach", P="hotel|restaurant|museum|cafe",
        C="paris|berlin|madrid|lisbon|leeds|york|dover|calais|vienna|soho|prague|bath|" "oxford")),
    "likes": ("""i like apples; you hate spinach; we love music; i enjoy chess; they like football;
        you love poetry; we hate traffic; i do not like rain; they do not enjoy opera; you do not
        love cheese; they enjoy hiking""",
        dict(S="P V N|P V N|P do not V N", P="i|you|we|they", V="like|hate|love|enjoy",
        N="apples|spinach|music|chess|football|poetry|traffic|rain|opera|cheese|hiking")),
    "adj": ("""the sky is blue; the soup is hot; my car is old; the film was boring; my bag is very
        heavy; the test was very hard; my room was cold; the street is quiet; my tea is very sweet;
        the party was loud""",
        dict(S="D N B A|D N B A|D N B very A", D="the|my", B="is|was",
        N="sky|soup|car|film|bag|test|room|street|tea|party",
        A="blue|hot|old|boring|heavy|hard|cold|quiet|sweet|loud")),
    "german": ("""der hund bellt; die katze schläft; der mann liest die zeitung; die frau trinkt den
        kaffee; der vogel singt; die lehrerin sucht den schlüssel; der koch schneidet die zwiebel;
        die uhr tickt; der junge wirft den ball; die sonne scheint""",
        dict(S="Su Vi|Su Vt Ob", Su="der M|die F", Ob="den M|die F",
        M="hund|mann|kaffee|vogel|schlüssel|koch|junge|ball",
        F="katze|zeitung|frau|lehrerin|zwiebel|uhr|sonne", Vi="bellt|schläft|singt|tickt|scheint",
        Vt="liest|trinkt|sucht|schneidet|wirft")),
    "pp": ("""the cat sleeps on the sofa; a man waits at the station; the girl swims in the lake; a
        bird sits on a branch; the baby cries; the chef works in a kitchen; a dog barks at the
        postman; the phone rings; a leaf falls on the path; the bell tolls""",
        dict(S="NP V|NP V P NP|NP V P NP", NP="D N", D="the|a", P="on|at|in",
        N="cat|sofa|man|station|girl|lake|bird|branch|baby|chef|kitchen|dog|postman|"
        "phone|leaf|path|bell", V="sleeps|waits|swims|sits|cries|works|barks|rings|falls|tolls")),
    "adjobj": ("""tom painted the fence; sue washed the dirty car; max fixed the radio; ann opened
        the heavy door; joe cleaned a window; liz carried a big box; sam broke the vase; kim found a
        shiny coin; ted wrote a letter; amy baked the sweet cake""",
        dict(S="P V D N|P V D A N", P="tom|sue|max|ann|joe|liz|sam|kim|ted|amy",
        V="painted|washed|fixed|opened|cleaned|carried|broke|found|wrote|baked", D="the|a",
        A="dirty|heavy|big|shiny|sweet",
        N="fence|car|radio|door|window|box|vase|coin|letter|cake")),
    "ask": ("""where is the bank; where is the library; how much is the ticket; how much is a
        sandwich; where can i buy a stamp; where can i rent a bike; where is the exit; how much is
        the map; where can i find a doctor; where can i park the van""",
        dict(S="where is NP|how much is NP|where can i V NP", NP="D N", D="the|a",
        V="buy|rent|find|park", N="bank|library|ticket|sandwich|stamp|bike|exit|map|doctor|van")),
    "give": ("""anna gave a book to peter; mark sent a parcel to julia; nina lent a pen to oscar;
        paul smiled; rita showed a photo to simon; tina laughed; umar sold a lamp to vera; will
        nodded; xena handed a key to yuri""",
        dict(S="P Vi|P Vd a N to P|P Vd a N to P",
        P="anna|peter|mark|julia|nina|oscar|paul|rita|simon|tina|umar|vera|will|xena|" "yuri",
        Vi="smiled|laughed|nodded", Vd="gave|sent|lent|showed|sold|handed",
        N="book|parcel|pen|photo|lamp|key")),
    "and": ("""the poet and the painter argue; the twins giggle; the judge and the clerk leave; the
        soldiers march; the monks chant; the nurse and the surgeon hurry; the tourists wander; the
        fans cheer""",
        dict(S="NP V", NP="the N|the N|the N and the N",
        N="poet|painter|twins|judge|clerk|soldiers|monks|nurse|surgeon|tourists|fans",
        V="argue|giggle|leave|march|chant|hurry|wander|cheer")),
    "french": ("""le chat mange une souris; la fille lit un livre; le garçon court; un oiseau
        chante; la voisine ouvre la porte; le facteur apporte une lettre; une vache dort; le
        boulanger vend le pain; un enfant pleure; la reine porte un chapeau""",
        dict(S="NP Vi|NP Vt NP", NP="Dm M|Df F", Dm="le|un", Df="la|une",
        M="chat|livre|garçon|oiseau|facteur|boulanger|pain|enfant|chapeau",
        F="souris|fille|voisine|porte|lettre|vache|reine", Vi="court|chante|dort|pleure",
        Vt="mange|lit|ouvre|apporte|vend|porte")),
    "adjsubj": ("""the old man snores; the baby giggles; a tall woman waves; a dog growls; the angry
        chef drops a plate; the pilot lands the plane; a clever fox steals the fresh egg; the
        teacher marks a long essay; a student yawns; the tired nurse drinks a coffee; a child builds
        the tower""",
        dict(S="NP Vi|NP Vt NP", NP="D N|D N|D A N", D="the|a",
        A="old|tall|angry|clever|fresh|long|tired",
        N="man|baby|woman|dog|chef|plate|pilot|plane|fox|egg|teacher|essay|student|nurse|"
        "coffee|child|tower", Vi="snores|giggles|waves|growls|yawns",
        Vt="drops|lands|steals|marks|drinks|builds")),
    "kitchen": ("""the kettle boils; a cook stirs the soup; the toast burns; the waiter brings a
        menu; a guest spills the wine; the oven hums; a mouse steals the bread; the butter melts;
        the owner counts the money; a glass shatters; the tap drips""",
        dict(S="NP Vi|NP Vt NP", NP="D N", D="the|a",
        N="kettle|cook|soup|toast|waiter|menu|guest|wine|oven|mouse|bread|butter|owner|"
        "money|glass|tap", Vi="boils|burns|hums|melts|shatters|drips",
        Vt="stirs|brings|spills|steals|counts")),
    "reminders": ("""remind me to call mum; remind me to feed felix; remind me to pay rent on
        monday; add milk to my list; add eggs to my list; remind me to buy stamps on friday; add
        rice and flour to my list; remind me to water plants; add soap and bleach to my list; remind
        me to book tickets on sunday""",
        dict(S="remind me to V O|remind me to V O on Day|add I to my list|"
        "add I and I to my list", V="call|feed|pay|buy|water|book",
        O="mum|felix|rent|stamps|plants|tickets", Day="monday|friday|sunday",
        I="milk|eggs|rice|flour|soap|bleach")),
    "italian": ("""il gatto dorme; la nonna prepara la cena; il medico visita il bambino; la pioggia
        cade; il treno parte; la maestra apre il libro; il pittore guarda la luna; la campana suona;
        il ladro ruba la borsa; il vento soffia""",
        dict(S="NP Vi|NP Vt NP", NP="il M|la F",
        M="gatto|medico|bambino|treno|libro|pittore|ladro|vento",
        F="nonna|cena|pioggia|maestra|luna|campana|borsa", Vi="dorme|cade|parte|suona|soffia",
        Vt="prepara|visita|apre|guarda|ruba")),
    "where": ("""the keys are on the table; the cups are in the cupboard; my shoes are under the
        bed; the lamp is on the desk; my phone is in the car; the cat is under the sofa; the towels
        are in the basket; my wallet is on the shelf; the broom is in the shed; my socks are on the
        floor""",
        dict(S="D Sg is PP|D Pl are PP", PP="P the L", D="the|my", P="on|in|under",
        Sg="lamp|phone|cat|wallet|broom", Pl="keys|cups|shoes|towels|socks",
        L="table|cupboard|bed|desk|car|sofa|basket|shelf|shed|floor")),
    "sport": ("""leeds beat hull; derby beat stoke in london; bolton lost to wigan; luton lost to
        watford in may; burnley drew with preston; reading beat swindon; exeter drew with oxford;
        barnsley lost to millwall; fulham beat norwich in cardiff; ipswich drew with walsall""",
        dict(S="T V T|T V T|T V T in W", V="beat|lost to|drew with",
        T="leeds|hull|derby|stoke|bolton|wigan|luton|watford|burnley|preston|reading|"
        "swindon|exeter|oxford|barnsley|millwall|fulham|norwich|ipswich|walsall",
        W="london|may|cardiff")),
    "wishes": ("""i want to swim; she wants a pony; we want to dance; he wants a rocket; they want
        to paint a mural; i want a sandwich; she wants to bake a pie; he wants to sleep; we want a
        holiday; they want to build a boat; she wants to sing""",
        dict(S="P want C|Q wants C", P="i|we|they", Q="she|he", C="to Vi|a N|to Vt a N",
        Vi="swim|dance|sleep|sing", Vt="paint|bake|build",
        N="pony|rocket|mural|sandwich|pie|holiday|boat")),
}

# Most words come several times.
REPEATED = {
    "kids": ("""the boy runs; the girl runs; the boy kicks the ball; a girl throws the ball; the dog
        catches a stick; a dog jumps; the girl kicks a stone; the little boy jumps; a little dog
        runs; the boy throws a red stick; the girl catches the red ball""",
        dict(S="NP Vi|NP Vt NP", NP="D N|D N|D A N", D="the|a", A="little|red",
        N="boy|girl|ball|dog|stick|stone", Vi="runs|jumps", Vt="kicks|throws|catches")),
    "agree": ("""the cat sleeps; the cats sleep; the dog runs; the dogs run; the cat runs; the birds
        sleep; the bird sings; the dogs sing; the dog sleeps; the cats sing; the birds run; the bird
        runs""",
        dict(S="the Ns Vs|the Np Vp", Ns="cat|dog|bird", Np="cats|dogs|birds",
        Vs="sleeps|runs|sings", Vp="sleep|run|sing")),
    "robot": ("""go left; go right; turn left; go forward and turn right; pick up the box; drop the
        ball; go left and pick up the ball; turn right and drop the box and go forward; pick up the
        key and go right; drop the key; turn left and go left""",
        dict(S="C|C|C and S", C="M Dir|M Dir|pick up O|drop O", M="go|turn",
        Dir="left|right|forward", O="the N", N="box|ball|key")),
    "neg": ("""john likes mary; mary likes tea; john does not like tea; bill drinks coffee; mary
        does not drink coffee; bill likes john; sue drinks tea; sue does not like bill; john drinks
        milk; bill does not drink milk""",
        dict(S="P Vs O|P does not Vb O", P="john|mary|bill|sue",
        O="john|mary|bill|sue|tea|coffee|milk", Vs="likes|drinks", Vb="like|drink")),
    "turkish": ("""ali uyudu; ayşe geldi; ali kitabı okudu; ayşe elmayı yedi; can geldi; can mektubu
        okudu; ali ekmeği yedi; ayşe dün uyudu; can dün kitabı aldı; ali bugün geldi; ayşe bugün
        mektubu aldı; can elmayı aldı""",
        dict(S="P VP|P T VP", VP="Vi|O Vt", P="ali|ayşe|can", T="dün|bugün", Vi="uyudu|geldi",
        O="kitabı|elmayı|mektubu|ekmeği", Vt="okudu|yedi|aldı")),
    "logic": ("""p; not q; p and q; q or r; not p and r; ( p or q ) and r; not ( q and r ); p or not
        r; ( not p ) or ( q and p ); r and ( p or ( q and r ) ); not not p; r""",
        dict(S="F|F Op S", F="V|V|V|not F|( S )", V="p|q|r", Op="and|or")),
    "rel": ("""the cat sleeps; the dog barks; the rat squeaks; the dog chased the cat; the cat ate
        the rat; the rat ate the cheese; the cat that ate the rat sleeps; the dog chased the cat
        that ate the cheese; the rat that squeaks ate the cheese; the dog that chased the cat that
        ate the rat barks; the cat chased the dog that barks""",
        dict(S="NP VP", NP="the N|the N|the N that VP", VP="Vi|Vt NP", N="cat|dog|rat|cheese",
        Vi="sleeps|barks|squeaks", Vt="chased|ate")),
    "weather": ("""it is cold today; it is very hot today; it will be cold tomorrow; it was windy
        yesterday; it was very cold yesterday; it will be very windy tomorrow; it is sunny today; it
        was hot yesterday; it will be sunny tomorrow; it is very very windy today""",
        dict(S="it is AP today|it was AP yesterday|it will be AP tomorrow", AP="A|A|very AP",
        A="cold|hot|windy|sunny")),
    "pizza": ("""one pizza please; two large pizzas please; i would like one small pizza; i would
        like three pizzas; one large salad; two salads please; i would like one salad please; three
        small salads; i would like two small pizzas please; one pizza""",
        dict(S="O|O please|i would like O|i would like O please", O="one Ns|one Z Ns|K Np|K Z Np",
        K="two|three", Z="large|small", Ns="pizza|salad", Np="pizzas|salads")),
    "paragraphs": ("""the baker sleeps; a goat follows the baker; the goat sleeps; a miller feeds a
        goat; the miller whistles; the baker follows a miller; a goat whistles; the miller feeds the
        goat""",
        dict(S="NP Vi|NP Vt NP", NP="D N", D="the|a", N="baker|goat|miller", Vi="sleeps|whistles",
        Vt="follows|feeds")),
}

OPEN_KEPT_APART = {
    "zoo": ("""we saw a tall giraffe; we saw a zebra; they fed the hungry seal; i heard a parrot; we
        followed the keeper; they watched a sleepy sloth; i stroked the pony; we missed the shy
        otter; i drew a camel; they counted the noisy penguins""",
        dict(S="P V D N|P V D A N", P="we|they|i", D="a|the", A="tall|hungry|sleepy|shy|noisy",
        V="saw|fed|heard|followed|watched|stroked|missed|drew|counted",
        N="giraffe|zebra|seal|parrot|keeper|sloth|pony|otter|camel|penguins")),
    "manner": ("""the clerk types quickly; the choir sings; a snail creeps slowly; the judge frowns;
        a baby sleeps soundly; the wind howls; a waiter bows politely; the kettle whistles; the
        crowd roars loudly; a door creaks""",
        dict(S="D N V|D N V Adv", D="the|a", Adv="quickly|slowly|soundly|politely|loudly",
        N="clerk|choir|snail|judge|baby|wind|waiter|kettle|crowd|door",
        V="types|sings|creeps|frowns|sleeps|howls|bows|whistles|roars|creaks")),
    "office": ("""send the report to maria; send the invoice to omar; print the agenda; forward the
        memo to lena; delete the draft; archive the contract; send the photo to raj; print the
        receipt; forward the link to tess; delete the note""",
        dict(S="Vd the N to P|Vt the N", Vd="send|forward", Vt="print|delete|archive",
        N="report|invoice|agenda|memo|draft|contract|photo|receipt|link|note",
        P="maria|omar|lena|raj|tess")),
    "stars": ("""mars is a planet; sirius is a star; titan is a moon; the probe orbits the comet; a
        rocket lifts the capsule; the rover drills a rock; vesta is an asteroid; the telescope finds
        a galaxy; a meteor hits the crater; orion is a constellation""",
        dict(S="Name is a K|Name is a K|Name is an asteroid|NP V NP|NP V NP|NP V NP", NP="D N",
        D="the|a", Name="mars|sirius|titan|vesta|orion", K="planet|star|moon|constellation",
        N="probe|comet|rocket|capsule|rover|rock|telescope|galaxy|meteor|crater",
        V="orbits|lifts|drills|finds|hits")),
    "indonesian": ("""saya makan nasi; dia minum kopi; kami membaca koran; saya tidak suka ikan;
        mereka menjual buah; dia tidak membeli sepatu; kami menonton film; saya menulis surat;
        mereka tidak punya mobil; dia mencuci piring""",
        dict(S="P V N|P V N|P tidak V N", P="saya|dia|kami|mereka",
        V="makan|minum|membaca|suka|menjual|membeli|menonton|menulis|punya|mencuci",
        N="nasi|kopi|koran|ikan|buah|sepatu|film|surat|mobil|piring")),
    "because": ("""the match ended because the referee fainted; the bus stopped; the roof leaked
        because a tile slipped; a window rattled; the guests left because the band quit; the ice
        melted; a branch snapped; the alarm rang because a fuse blew; the river froze""",
        dict(S="C|C because C", C="D N V", D="the|a",
        N="match|referee|bus|roof|tile|window|guests|band|ice|branch|alarm|fuse|river",
        V="ended|fainted|stopped|leaked|slipped|rattled|left|quit|melted|snapped|rang|blew|froze")),
    "menu": ("""soup with bread; fish with chips; pasta with pesto and olives; rice with beans; tea
        without sugar; salad with feta and walnuts; toast without butter; steak with pepper; pizza
        without onions; porridge with honey and raisins""",
        dict(S="F P X|F P X|F P X and X", P="with|without",
        F="soup|fish|pasta|rice|tea|salad|toast|steak|pizza|porridge",
        X="bread|chips|pesto|olives|beans|sugar|feta|walnuts|butter|pepper|onions|honey|raisins")),
    "knights": ("""the brave sailor returned; the captain shouted; a young cook peeled the potato;
        the ship sank; a storm tore the sail; the greedy pirate buried a chest; a gull screamed; the
        mate climbed the mast; a huge wave flooded the deck; the weary crew rested""",
        dict(S="NP Vi|NP Vt NP", NP="D N|D N|D A N", D="the|a", A="brave|young|greedy|huge|weary",
        N="sailor|captain|cook|potato|ship|storm|sail|pirate|chest|gull|mate|mast|wave|deck|crew",
        Vi="returned|shouted|sank|screamed|rested", Vt="peeled|tore|buried|climbed|flooded")),
    "asking": ("""can you juggle; can you fix the tap; will you marry; could you open the hatch; can
        we leave; will they sell the farm; could we borrow the ladder; can they skate; will you
        water the ferns; could you whisper""",
        dict(S="M P Vi|M P Vt the N", M="can|will|could", P="you|we|they",
        Vi="juggle|marry|leave|skate|whisper", Vt="fix|open|sell|borrow|water",
        N="tap|hatch|farm|ladder|ferns")),
    "born": ("""ada was born in london; kurt was born in brno; emmy died in pennsylvania; alan
        studied at cambridge; sofia studied at berlin; niels was born in copenhagen; marie died in
        passy; paul studied at bristol; lise was born in vienna; enrico died in chicago""",
        dict(S="P was born in C|P died in C|P studied at U",
        P="ada|kurt|emmy|alan|sofia|niels|marie|paul|lise|enrico", U="cambridge|berlin|bristol",
        C="london|brno|pennsylvania|copenhagen|passy|vienna|chicago")),
    "portuguese": ("""o gato preto dorme; o menino corre; o carro velho parou; o sol brilha; o vento
        frio sopra; o professor fala; o cavalo branco salta; o rio secou; o galo canta""",
        dict(S="o N V|o N A V", N="gato|menino|carro|sol|vento|professor|cavalo|rio|galo",
        A="preto|velho|frio|branco", V="dorme|corre|parou|brilha|sopra|fala|salta|secou|canta")),
    "owners": ("""my uncle owns a barge; her sister drives a lorry; his neighbour snores; my teacher
        plays the cello; her dentist jogs; his cousin paints a shed; my landlord whistles; her boss
        lost the remote; his niece giggles; my friend rents a cabin""",
        dict(S="Po H Vi|Po H Vt D N", Po="my|her|his", D="a|the",
        H="uncle|sister|neighbour|teacher|dentist|cousin|landlord|boss|niece|friend",
        Vi="snores|jogs|whistles|giggles", Vt="owns|drives|plays|paints|lost|rents",
        N="barge|lorry|cello|shed|remote|cabin")),
}

REPEATED_KEPT_APART = {
    "school": ("""the teacher reads a book; the pupil reads a story; a pupil writes a story; the
        teacher smiles; a pupil sleeps; the teacher writes a letter; the new pupil smiles; the pupil
        reads a long letter; a new teacher sleeps; the teacher reads a long book; the pupil
        writes""",
        dict(S="Su Vi|Su Vt Ob", Su="D H|D H|D new H", Ob="a T|a T|a long T", D="the|a",
        H="teacher|pupil", T="book|story|letter", Vi="smiles|sleeps|writes", Vt="reads|writes")),
    "dutch": ("""de man slaapt; de vrouw lacht; het kind slaapt; de man ziet de vrouw; de vrouw ziet
        het paard; het paard loopt; het kind zoekt de hond; de hond zoekt het kind; de hond loopt;
        het meisje lacht; de man hoort het meisje; het paard hoort de hond""",
        dict(S="NP Vi|NP Vt NP", NP="de C|het U", C="man|vrouw|hond", U="kind|paard|meisje",
        Vi="slaapt|lacht|loopt", Vt="ziet|zoekt|hoort")),
    "if": ("""it rains; it snows; we stay; we leave; if it rains then we stay; if it snows then we
        leave; it rains and it snows; if it rains and it snows then we stay; we stay or we leave; if
        we leave then it rains; it snows or it rains; if we stay then it snows and we leave""",
        dict(S="C|if C then C", C="A|A|A J C", A="it W|we V", W="rains|snows", V="stay|leave",
        J="and|or")),
    "moves": ("""move the red block; move the blue ball; put the red ball on the green block; put
        the blue block under the red block; lift the green ball; lift the block; put the ball on the
        block; move the ball; put the green ball under the blue block; lift the red block; put the
        block beside the blue ball""",
        dict(S="V NP|put NP P NP", NP="the N|the A N|the A N", V="move|lift", A="red|blue|green",
        N="block|ball", P="on|under|beside")),
    "family": ("""ann is my sister; bob is my brother; ann is the sister of bob; eve is my mother;
        eve is the mother of ann; tom is the brother of my mother; bob is the brother of ann; tom is
        my father; sue is the mother of my father; sue is the sister of the mother of bob; tom is
        the father of my sister""",
        dict(S="Name is R", R="my K|the K of X", X="Name|R", Name="ann|bob|eve|tom|sue",
        K="sister|brother|mother|father")),
    "tense": ("""i walk; you talk; i walked yesterday; you talked yesterday; we will walk tomorrow;
        i will play tomorrow; we play; we played yesterday; you will talk tomorrow; you walk; we
        talked yesterday; i talk""",
        dict(S="P V|P Ed yesterday|P will V tomorrow", P="i|you|we", V="walk|talk|play",
        Ed="walked|talked|played")),
}
