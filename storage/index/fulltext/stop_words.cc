#include "storage/index/fulltext/stop_words.h"

#include <utility>

namespace nexus::fulltext {
namespace {

// Articles and the commonest conjunctions, prepositions and pronouns. The English ones are those
// that Lucene leaves out. Changing a list changes what is indexed, and so the files' version.
constexpr std::pair<std::string_view, std::string_view> kLists[] = {
    {"dutch",
     "aan als bij dat de die dit een en er het in is maar met naar niet of om op te van "
     "voor was zijn"},
    {"english",
     "a an and are as at be but by for if in into is it no not of on or such that the "
     "their then there these they this to was will with"},
    {"french",
     "à au aux avec ce ces cette dans de des du en est et il la le les mais ne ou par pas "
     "pour que qui se sont sur un une"},
    {"german",
     "aber als am an auf aus bei das dass dem den der des die ein eine einem einen einer "
     "eines es für im in ist mit nicht oder sind und vom von zu zum zur"},
    {"italian",
     "a al alla che con da dal dei del della delle di e è gli i il in la le lo ma nel "
     "nella non o per si sono su un una uno"},
    {"portuguese",
     "a à ao as com da das de do dos e é em mas na não nas no nos o os ou para por que "
     "se são um uma"},
    {"russian",
     "а бы в во да для до же за и из или к как ли на не но о об от по при с со то у что "
     "это"},
    {"spanish",
     "a al con de del el en es la las lo los no o para pero por que se son su sus un una "
     "unas unos y"},
};

}  // namespace

std::string_view ElisionsOf(std::string_view language) {
  if (language == "french") return "c d j jusqu l lorsqu m n puisqu qu quoiqu s t";
  if (language == "italian")
    return "agl all c coll d dagl dall degl dell gl l m negl nell pell s sugl sull t un v";
  if (language == "catalan") return "d l m n s t";
  return language == "irish" ? "b d m" : "";
}

std::string_view StopWordsOf(std::string_view language) {
  for (const auto& [name, words] : kLists) {
    if (name == language) return words;
  }
  return {};
}

}  // namespace nexus::fulltext
